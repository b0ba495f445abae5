import { Emitter } from "../core/emitter";
import { Deadline, type Timers } from "../core/timers";

const LED_COUNT = 8;

export interface LedChange {
  /** The bit number, 0 to 7. */
  readonly led: number;
  readonly on: boolean;
}

export interface Tick {
  /** Periods since the host set the timer. It skips those that passed while this process was held up. */
  readonly count: number;
  readonly periodMs: number;
}

/** The shield's LEDs and its timer. Neither ever puts a byte on the link: a bridge makes the timer's pulse itself. */
export class Panel {
  readonly ledChanged = new Emitter<LedChange>();
  readonly ticked = new Emitter<Tick>();
  /** A bit for each LED that is on. */
  lit = 0;
  periodMs = 0;
  readonly #timers: Timers;
  readonly #nextTick: Deadline;
  #startedAt = 0;
  #count = 0;

  constructor(timers: Timers) {
    this.#timers = timers;
    this.#nextTick = new Deadline(timers, () => this.#tick());
  }

  /** Sets each LED in `chosen` to its bit in `values`. LEDs that are not in `controlled` are turned off. */
  setLeds(controlled: number, chosen: number, values: number): void {
    const addressed = (chosen & controlled) | (this.lit & ~controlled);
    this.lit = ((this.lit & ~chosen) | (values & chosen)) & controlled;
    for (let led = 0; led < LED_COUNT; led++) {
      if (addressed & (1 << led)) this.ledChanged.emit({ led, on: (this.lit & (1 << led)) !== 0 });
    }
  }

  /** 0 stops it. */
  setTimer(periodMs: number): void {
    this.periodMs = periodMs;
    this.#startedAt = this.#timers.now();
    this.#count = 0;
    if (periodMs > 0) this.#nextTick.set(periodMs);
    else this.#nextTick.stop();
  }

  #tick(): void {
    const periodMs = this.periodMs;
    const elapsed = this.#timers.now() - this.#startedAt;
    this.#count = Math.max(this.#count + 1, Math.floor(elapsed / periodMs));
    this.#nextTick.set((this.#count + 1) * periodMs - elapsed);
    this.ticked.emit({ count: this.#count, periodMs });
  }
}
