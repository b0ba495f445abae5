import { setImmediate } from "node:timers/promises";
import type { Cancel, Timers } from "../../core/timers";

/** The event loop gets a turn this often, to tell of progress and to hear of a cancellation. */
const SLICE_MS = 20;

interface Due {
  readonly at: number;
  action: (() => void) | undefined;
}

/** Time that jumps from one timer to the next. */
export class VirtualTime implements Timers {
  #now = 0;
  /** The next is last. */
  readonly #queue: Due[] = [];
  #sliceEnd = 0;

  now(): number {
    return this.#now;
  }

  after(ms: number, action: () => void): Cancel {
    const due: Due = { at: this.#now + Math.max(0, ms), action };
    this.#queue.splice(this.#queue.findLastIndex(({ at }) => at > due.at) + 1, 0, due);
    return () => (due.action = undefined);
  }

  /** Runs each timer that is due in this time, and the promises that it sets off. */
  async pass(ms: number): Promise<void> {
    const end = this.#now + ms;
    do {
      if (performance.now() < this.#sliceEnd) await runPromises();
      else await this.#giveWay();
    } while (this.#runNext(end));
    this.#now = end;
  }

  async #giveWay(): Promise<void> {
    await setImmediate();
    this.#sliceEnd = performance.now() + SLICE_MS;
  }

  #runNext(end: number): boolean {
    for (let due = this.#queue.at(-1); due && due.at <= end; due = this.#queue.at(-1)) {
      this.#queue.pop();
      if (!due.action) continue;
      this.#now = due.at;
      due.action();
      return true;
    }
    return false;
  }
}

/** A tick that is asked for from a promise comes once all promises have run. */
function runPromises(): Promise<void> {
  return new Promise((resolve) => void Promise.resolve().then(() => process.nextTick(resolve)));
}
