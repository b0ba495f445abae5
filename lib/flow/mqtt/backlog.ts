import type { Cancel, Timers } from "../../core/timers";

/** Half of the 1,000 messages that may wait for LocoNet. */
const BURST = 500;
/** 100 a second, which leaves more than half of a LocoNet free. */
const GAP_MS = 10;

/** Passes a burst of states on at once, and the rest no faster than a bus takes them. Only a key's latest state waits. */
export class Backlog<T> {
  readonly #timers: Timers;
  readonly #deliver: (state: T) => void;
  readonly #waiting = new Map<string, T>();
  /** When a bus will have carried all that has been delivered. */
  #busyUntil = -Infinity;
  #cancel: Cancel | undefined;

  constructor(timers: Timers, deliver: (state: T) => void) {
    this.#timers = timers;
    this.#deliver = deliver;
  }

  add(key: string, state: T): void {
    this.#waiting.set(key, state);
    if (!this.#cancel) this.#drain();
  }

  remove(key: string): void {
    this.#waiting.delete(key);
  }

  close(): void {
    this.#cancel?.();
  }

  #drain(): void {
    this.#cancel = undefined;
    const now = this.#timers.now();
    for (const [key, state] of this.#waiting) {
      if (this.#busyUntil - now >= BURST * GAP_MS) {
        this.#cancel ??= this.#timers.after(GAP_MS, () => this.#drain());
        return;
      }
      this.#busyUntil = Math.max(this.#busyUntil, now) + GAP_MS;
      this.#waiting.delete(key);
      this.#deliver(state);
    }
  }
}
