import type { Timers } from "../core/timers";
import { ByteBatcher, type Ending } from "./byte-batcher";

/** About 300 full pages. A longer job arrives in parts. */
export const MAX_PRINT_JOB_BYTES = 1024 * 1024;

export interface PrintJob {
  /** With the Color Computer's line ends turned into line feeds. */
  readonly text: string;
  /** Exactly what was printed. */
  readonly bytes: Buffer;
  /** What ended the job: the Color Computer, a quiet period, or the size limit. */
  readonly ending: Ending;
}

export function printQueue(quietMs: () => number, timers: Timers, deliver: (job: PrintJob) => void): ByteBatcher {
  return new ByteBatcher({ maxBytes: MAX_PRINT_JOB_BYTES, quietMs }, timers, (bytes, ending) => {
    deliver({ text: bytes.toString("latin1").replace(/\r\n?/g, "\n"), bytes, ending });
  });
}
