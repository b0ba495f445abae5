import { SignalboxError } from "../core/errors";
import type { Timers } from "../core/timers";

const GATE_WAIT_MS = 5000;

/** Holds a change of disk back while a request is half-way, so that a sector never lands on the wrong disk. */
export class RequestGate {
  readonly #timers: Timers;
  readonly #waiting = new Set<() => void>();
  #requests = 0;
  #staysOpen = false;

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  begin(): void {
    this.#requests++;
  }

  end(): void {
    if (this.#requests > 0) this.#requests--;
    if (this.#requests === 0 && this.#waiting.size > 0) this.#runWaiting();
  }

  /** Holds nothing back from now on. */
  stayOpen(): void {
    this.#staysOpen = true;
    this.#runWaiting();
  }

  /** Starts the action now, or inside the `end` of the last request under way, before another can begin. */
  between<R>(action: () => Promise<R>): Promise<R> {
    if (this.#requests === 0 || this.#staysOpen) return action();
    return new Promise((resolve, reject) => {
      const run = (): void => {
        cancel();
        this.#waiting.delete(run);
        action().then(resolve, reject);
      };
      const cancel = this.#timers.after(GATE_WAIT_MS, () => {
        this.#waiting.delete(run);
        reject(new SignalboxError("timeout", "The disk was not changed: the computer is in the middle of a request"));
      });
      this.#waiting.add(run);
    });
  }

  #runWaiting(): void {
    for (const run of [...this.#waiting]) run();
  }
}
