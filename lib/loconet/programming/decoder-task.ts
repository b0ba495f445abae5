/** What the ways of reaching a decoder's CVs have in common. */
import { wait } from "../../core/cancel";
import { PROGRAMMER_FAULTS } from "../messages/rows/programmer";
import { failure } from "./failure";
import type { TaskBus } from "./task-bus";

/** How a programmer acknowledges a task. Any other code means that a result follows. */
export const TASK_ACK = { busy: 0x00, noResult: 0x40, notSupported: 0x7f };
/** A paged read tries every value in turn, which can take a minute. */
export const TRACK_RESULT_MS = 90_000;
const BUSY_TRIES = 8;
const BUSY_PAUSE_MS = 500;

/** One read or write. A read has the value 0. */
export interface CvTask {
  readonly write: boolean;
  readonly cv: number;
  readonly value: number;
}

/** How an error about the task begins: `CV 8 on the programming track was not read`. */
export function sayFailed({ cv, write }: CvTask, place = "on the programming track"): string {
  return `CV ${cv} ${place} was not ${write ? "written" : "read"}`;
}

/** Tries for a few seconds while the programmer is busy. */
export async function whenFree(
  via: TaskBus,
  attempt: () => Promise<number | "busy">,
  busy: () => string,
): Promise<number> {
  for (let tries = 0; tries < BUSY_TRIES; tries++) {
    await wait(via.bus.timers, tries === 0 ? 0 : BUSY_PAUSE_MS, via.signal);
    const value = await attempt();
    if (value !== "busy") return value;
  }
  throw failure("busy", busy());
}

/** The value that the CV holds after the task, or else the fault that its result shows. */
export function valueOf(
  { ok, status, value }: { ok: boolean; status: number; value: number },
  task: CvTask & { readonly onMain?: boolean },
  failed: string,
): number {
  if (ok) return task.write ? task.value : value;
  if (status & PROGRAMMER_FAULTS.aborted) throw failure("aborted", `${failed}: the task was aborted`);
  if (status & PROGRAMMER_FAULTS.noDecoder) {
    throw failure("no-decoder", `${failed}: no decoder was found. Check the locomotive, its wheels and the track`);
  }
  const advice = task.onMain ? "" : ". Clean the wheels, or try another mode";
  throw failure("no-acknowledgement", `${failed}: no acknowledgement from the decoder${advice}`);
}
