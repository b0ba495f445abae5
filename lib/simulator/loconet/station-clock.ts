import type { Timers } from "../../core/timers";

const MINUTE_MS = 60_000;
const DAY_MINUTES = 24 * 60;
const DAYS = 128;
const LAST_TICK = 0x3fff;
const TICKS_IN_MINUTE = 915;

export interface ClockSetting {
  readonly hour: number;
  readonly minute: number;
  readonly day?: number;
  readonly rate: number;
  readonly setBy?: number;
}

/** A command station's fast clock. Like a real one it answers when asked, and announces nothing. */
export class StationClock {
  readonly #timers: Timers;
  #setting: ClockSetting = { hour: 6, minute: 0, rate: 4 };
  #setAt: number;

  constructor(timers: Timers) {
    this.#timers = timers;
    this.#setAt = timers.now();
  }

  set(setting: ClockSetting): void {
    this.#setting = setting;
    this.#setAt = this.#timers.now();
  }

  read(): Required<ClockSetting> & { fraction: number } {
    const { hour, minute, day = 0, rate, setBy = 0 } = this.#setting;
    const exact = day * DAY_MINUTES + hour * 60 + minute + ((this.#timers.now() - this.#setAt) * rate) / MINUTE_MS;
    const minutes = Math.floor(exact);
    return {
      hour: Math.floor(minutes / 60) % 24,
      minute: minutes % 60,
      day: Math.floor(minutes / DAY_MINUTES) % DAYS,
      fraction: LAST_TICK - Math.ceil((1 - (exact - minutes)) * TICKS_IN_MINUTE),
      rate,
      setBy,
    };
  }
}
