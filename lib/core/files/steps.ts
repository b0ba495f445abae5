/**
 * A file's reader is a generator that yields whenever it has worked for a few milliseconds. One reader so serves both
 * the library's synchronous functions, and the nodes, which must not keep trains and disks waiting.
 */
import { setImmediate } from "node:timers/promises";

export type Steps<Result> = Generator<undefined, Result, undefined>;

/** How much a reader does between two yields, counted in characters read. */
export const STEP_SIZE = 32 * 1024;
/** Making sense of one line, row or value counts as much as reading this many characters. */
export const ITEM_SIZE = 64;

/** Tells a reader when to yield: `if (work.add(line.length)) yield`. */
export class Work {
  #sinceYield = 0;

  add(size: number): boolean {
    this.#sinceYield += size;
    if (this.#sinceYield < STEP_SIZE) return false;
    this.#sinceYield = 0;
    return true;
  }
}

export function runAtOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Lets the event loop run between the steps. */
export async function runInBackground<Result>(steps: Steps<Result>): Promise<Result> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    await setImmediate();
  }
}

/** Reads each row of a table, with a pause after every hundred or so. */
export function* each<Row>(rows: Iterable<Row>, read: (row: Row) => unknown): Steps<void> {
  const work = new Work();
  for (const row of rows) {
    read(row);
    if (work.add(4 * ITEM_SIZE)) yield;
  }
}
