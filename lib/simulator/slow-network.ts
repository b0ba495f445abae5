import { Deadline, type Timers } from "../core/timers";

/** One direction of a network that can lag and pause. Like TCP, it loses nothing and keeps everything in order. */
export class SlowNetwork {
  readonly #timers: Timers;
  readonly #next: Deadline;
  readonly #onTheWay: { readonly due: number; readonly arrive: () => void }[] = [];
  #pausedUntil = -Infinity;

  constructor(timers: Timers) {
    this.#timers = timers;
    this.#next = new Deadline(timers, () => this.#deliver());
  }

  /** Calls `arrive` after the delay, or at once if nothing holds it up. */
  carry(arrive: () => void, delayMs = 0): void {
    this.#onTheWay.push({ due: this.#timers.now() + delayMs, arrive });
    this.#deliver();
  }

  /** Nothing arrives for this long. */
  pause(ms: number): void {
    this.#pausedUntil = Math.max(this.#pausedUntil, this.#timers.now() + ms);
  }

  close(): void {
    this.#onTheWay.length = 0;
    this.#next.stop();
  }

  #deliver(): void {
    for (let first = this.#onTheWay[0]; first; first = this.#onTheWay[0]) {
      const wait = Math.max(first.due, this.#pausedUntil) - this.#timers.now();
      if (wait > 0) {
        this.#next.set(wait);
        return;
      }
      this.#onTheWay.shift();
      first.arrive();
    }
  }
}
