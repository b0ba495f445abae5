import type { Unsubscribe } from "../../core/emitter";
import { Deadline } from "../../core/timers";
import type { FastClock } from "../fast-clock";
import { MINUTES_PER_DAY, MS_PER_MINUTE } from "../time-of-day";

/** The search ends at about one fast second, or at what the delays of a bus still allow. */
const FINEST_STEP = 1 / 64;
const FINEST_STEP_MS = 100;
/** With no report for this long, the generator is asked whether the two clocks have drifted apart. */
const RECHECK_MS = 5 * MS_PER_MINUTE;

/**
 * Finds when the minutes turn on a generator that does not report them, such as JMRI's. Its answer to a query has no
 * seconds, so a clock that is set from it is up to a minute late. This asks again when half of our minute is left, then
 * a quarter, and so on. Each answer that already names the next minute moves our clock on, and so halves the doubt.
 */
export class MinuteFinder {
  readonly #clock: FastClock;
  readonly #next: Deadline;
  readonly #recheck: Deadline;
  readonly #unsubscribe: Unsubscribe;
  /** The points of a minute, from 0 to 1, at which a query is still to be sent. */
  #points: number[] = [];
  /** A standard generator reports the first new minute after a query, so wait for that minute before searching. */
  #isWaiting = false;

  constructor(clock: FastClock, query: () => void) {
    this.#clock = clock;
    this.#next = new Deadline(clock.timers, () => {
      this.#points.shift();
      query();
      this.#arm();
    });
    this.#recheck = new Deadline(clock.timers, () => {
      if (this.#points.length === 0) this.#plan(0);
      this.#recheck.set(RECHECK_MS);
    });
    this.#unsubscribe = clock.updated.on(({ change }) => {
      if (!change) this.#isWaiting = false;
      this.#arm();
    });
  }

  /** The time has come from an answer, which does not tell how much of its minute has gone. */
  search(): void {
    this.#isWaiting = true;
    this.#plan(1 / 2);
    this.#recheck.set(RECHECK_MS);
  }

  /** The generator has reported the start of a minute. */
  found(): void {
    this.#points = [];
    this.#next.stop();
    this.#recheck.set(RECHECK_MS);
  }

  stop(): void {
    this.#unsubscribe();
    this.#next.stop();
    this.#recheck.stop();
  }

  /** The last query comes just after the minute has turned, and holds our clock back if it has run ahead. */
  #plan(firstStep: number): void {
    const finest = Math.max(FINEST_STEP, (FINEST_STEP_MS * Math.abs(this.#clock.now.rate)) / MS_PER_MINUTE);
    this.#points = [];
    for (let step = firstStep; step > finest; step /= 2) this.#points.push(1 - step);
    this.#points.push(1 - finest, finest);
    this.#arm();
  }

  #arm(): void {
    this.#next.stop();
    const { now, progress, moving } = this.#clock;
    const [point = -1] = this.#points;
    // Around midnight, an answer's date may belong to another day than our clock's time.
    const isMidnight = now.time === 0 || now.time === MINUTES_PER_DAY - 1;
    if (!moving || this.#isWaiting || isMidnight || point < progress) return;
    this.#next.set(((point - progress) * MS_PER_MINUTE) / Math.abs(now.rate));
  }
}
