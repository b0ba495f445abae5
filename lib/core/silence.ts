import { Deadline, type Timers } from "./timers";

/**
 * When the process has been held up, Node runs timers before it reads sockets, so a line can seem silent while bytes
 * wait unread. The last few milliseconds therefore get a timer of their own, and those bytes are read first.
 */
const LAST_LOOK_MS = 10;

/** Runs an action when a line has been silent for a time: a protocol with no framing then drops half a request. */
export class Silence {
  readonly #deadline: Deadline;
  readonly #ms: () => number;
  #isLastLook = false;

  /** @param ms is asked at each `begin`, since the setting can change while a link is open. */
  constructor(timers: Timers, ms: () => number, action: () => void) {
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
    this.#deadline.set(this.#ms() - LAST_LOOK_MS);
  }

  clear(): void {
    this.#deadline.clear();
  }

  /** Like `clear`, but also releases the real timer. */
  stop(): void {
    this.#deadline.stop();
  }
}
