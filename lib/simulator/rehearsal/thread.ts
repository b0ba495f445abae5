import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { SignalboxError, systemCode, toError, type ErrorCode } from "../../core/errors";
import type { Progress, Report } from "./report";
import type { Script } from "./script";

const MAX_HEAP_MB = 256;

export type News = Progress | { readonly code: ErrorCode; readonly message: string };

/** A rehearsal on a thread of its own, so that the real layout never waits for it. */
export class RehearsalThread {
  /** From 0 to 1. */
  progress = 0;
  readonly report: Promise<Report>;
  readonly #worker: Worker;

  constructor(script: Script) {
    // The nodes' bundle has a copy of this file, so a path from here would not lead there.
    const program = createRequire(__filename).resolve("#lib/simulator/rehearsal/worker");
    const worker = new Worker(program, { workerData: script, resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB } });
    this.#worker = worker;
    this.report = new Promise<Report>((resolve, reject) => {
      worker.on("message", (news: News) => {
        if ("code" in news) reject(new SignalboxError(news.code, news.message));
        else if (news.report) resolve(news.report);
        else this.progress = news.progress;
      });
      worker.on("error", (error) => {
        const isFull = systemCode(error) === "ERR_WORKER_OUT_OF_MEMORY";
        const message = `The rehearsal needs more than ${MAX_HEAP_MB} MB: choose fewer trains or hours`;
        reject(isFull ? new SignalboxError("limit", message) : toError(error));
      });
      worker.on("exit", () => reject(new SignalboxError("cancelled", "The rehearsal was dropped")));
    }).finally(() => this.drop());
  }

  /** It ends in a moment, and reports what it has found so far. */
  cancel(): void {
    this.#worker.postMessage("cancel");
  }

  /** Ends it at once, with no report. */
  drop(): void {
    void this.#worker.terminate();
  }
}
