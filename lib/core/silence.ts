import { Deadline, type Timers } from "./timers";

/**
 * After the event loop was held up, timers run before sockets are read. The last of a silence is timed apart, so that
 * bytes which are waiting there get their turn.
 */
const LAST_LOOK_MS = 10;

/** Times the gap that ends half a request, in a protocol that has no framing. */
export class Silence {
  readonly #deadline: Deadline;
  readonly #ms: number;
  #isLastLook = false;

  constructor(timers: Timers, ms: number, action: () => void) {
    this.#ms = ms;
    this.#deadline = new Deadline(timers, () => {
      this.#isLastLook = !this.#isLastLook;
      if (this.#isLastLook) this.#deadline.set(LAST_LOOK_MS);
      else action();
    });
  }

  /** Starts the wait afresh. */
  begin(): void {
    this.#isLastLook = false;
    this.#deadline.set(this.#ms - LAST_LOOK_MS);
  }

  clear(): void {
    this.#deadline.clear();
  }

  /** Clears it and releases the real timer. */
  stop(): void {
    this.#deadline.stop();
  }
}
