import { Deadline, type Timers } from "../../core/timers";

/** A bus that has carried nothing for this long is asked a question. */
const QUIET_MS = 15_000;
const PROBE_GAP_MS = 1000;
/** Enough to outlast the start-up of an interface that restarts when its port is opened. */
const PROBES = 5;

export interface WatchdogActions {
  probe(): void;
  giveUp(): void;
}

/**
 * Tells a quiet bus from a dead one, by asking it questions. It gives up after so many questions rather than so many
 * seconds, so that a stall of this process is not taken for a dead bus.
 */
export class Watchdog {
  /** Whether other traffic came during the latest round of questions. */
  peerTalks = false;
  readonly #actions: WatchdogActions;
  readonly #deadline: Deadline;
  #unanswered = 0;

  constructor(actions: WatchdogActions, timers: Timers) {
    this.#actions = actions;
    this.#deadline = new Deadline(timers, () => this.#ask());
  }

  /** Other traffic puts off the next question, but answers none: a peer may still talk after it has stopped reading. */
  heard(): void {
    if (this.#unanswered === 0) this.#deadline.set(QUIET_MS);
    else this.peerTalks = true;
  }

  /** Something we sent got through. */
  answered(): void {
    this.#unanswered = 0;
    this.#deadline.set(QUIET_MS);
  }

  /** Asks now, unless it is asking already. */
  check(): void {
    if (this.#unanswered === 0) this.#ask();
  }

  stop(): void {
    this.#unanswered = 0;
    this.#deadline.stop();
  }

  #ask(): void {
    if (this.#unanswered >= PROBES) {
      this.stop();
      this.#actions.giveUp();
      return;
    }
    if (this.#unanswered++ === 0) this.peerTalks = false;
    this.#deadline.set(PROBE_GAP_MS);
    this.#actions.probe();
  }
}
