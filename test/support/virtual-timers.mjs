import { setImmediate } from "node:timers/promises";

const isFileCallUnderWay = () => process.getActiveResourcesInfo().includes("FSReqCallback");

/** Lets promises, in-memory links and a few hops of Node-RED's wires run. A disk's work takes no virtual time. */
export async function settle(turns = 6) {
  for (let turn = 0; turn < turns; turn++) {
    await setImmediate();
    while (isFileCallUnderWay()) {
      await setImmediate();
      turn = 0;
    }
  }
}

/** The library's `Timers`, moved only by `advance`. */
export class VirtualTimers {
  #now = 0;
  #waiting = new Set();
  #settle;

  /** `letRun` runs what a timer has set off. */
  constructor(letRun = settle) {
    this.#settle = letRun;
  }

  now() {
    return this.#now;
  }

  after(ms, action) {
    const timer = { at: this.#now + Math.max(0, ms), action };
    this.#waiting.add(timer);
    return () => void this.#waiting.delete(timer);
  }

  get pending() {
    return this.#waiting.size;
  }

  /** Runs every timer due in the next `ms`, in order, and what each sets off. */
  async advance(ms = 0) {
    const end = this.#now + ms;
    await this.#settle();
    for (let timer = this.#next(end); timer; timer = this.#next(end)) {
      this.#waiting.delete(timer);
      this.#now = Math.max(this.#now, timer.at);
      timer.action();
      await this.#settle(3);
    }
    this.#now = end;
    await this.#settle();
  }

  /** Moves time on without running anything, as when the event loop is held up. */
  stall(ms) {
    this.#now += ms;
  }

  /** Advances from timer to timer until the promise settles, and returns its result. */
  async finish(promise, limitMs = 3_600_000) {
    const end = this.#now + limitMs;
    let settled = false;
    const mark = () => (settled = true);
    promise.then(mark, mark);
    await this.#settle();
    while (!settled) {
      const timer = this.#next(end);
      if (!timer) break;
      await this.advance(Math.max(0, timer.at - this.#now));
    }
    return promise;
  }

  #next(end) {
    let first;
    for (const timer of this.#waiting) if (timer.at <= end && (!first || timer.at < first.at)) first = timer;
    return first;
  }
}
