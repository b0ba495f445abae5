import { Emitter, type Subscribable } from "../core/emitter";
import { SignalboxError } from "../core/errors";
import { systemTimers, type Cancel, type Timers } from "../core/timers";
import { readInteger } from "../core/values";
import { addDays, formatDate, today, weekdayOf, type ModelDate } from "./calendar";
import { readRate } from "./rate";
import { MINUTES_PER_DAY, minutesBetween, MS_PER_MINUTE, toHourAndMinute, wrapToDay } from "./time-of-day";

/** After a hold-up, at most this many minutes are announced one by one. Whole days beyond it are passed over. */
const MAX_CATCH_UP_MINUTES = MINUTES_PER_DAY;

/** All that a clock is set to. */
export interface ClockState {
  /** Minutes since midnight. */
  readonly time: number;
  /** Midnights passed, as LocoNet counts them. */
  readonly day: number;
  readonly date: ModelDate;
  /** Fast minutes per real minute. A negative rate runs backwards. A stopped clock keeps its rate. */
  readonly rate: number;
  readonly running: boolean;
}

export type ClockChange = Partial<ClockState>;

/** What another clock says of itself. */
export interface ClockReport extends ClockChange {
  readonly time: number;
  /** The time was learnt by asking, or after an outage. A jump does not then mean that someone has set the clock. */
  readonly found?: boolean;
}

export interface ClockReading extends ClockState {
  readonly hour: number;
  readonly minute: number;
}

export interface ClockUpdate {
  readonly now: ClockReading;
  /** What was set, or `undefined` when the clock ran into a new minute. */
  readonly change: ClockChange | undefined;
}

export interface ModelDateTime extends ModelDate {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  /** 0 is Sunday. */
  readonly weekday: number;
}

/** Asks the leading clock for a change. The follower changes only when the leader reports the change. */
export type ClockLeader = (change: ClockChange, options: RequestOptions) => Promise<void>;

export interface RequestOptions {
  /** Takes the nearest rate that the leader can run at, rather than refuse one that it cannot. */
  readonly nearestRate?: boolean;
  /** Runs just before the change is written to a bus. If it throws, the request fails with that error. */
  readonly check?: (() => void) | undefined;
}

export interface DriveOptions {
  /** Whether a device on the bus may set the clock. Otherwise the bus is put back in step. */
  readonly remoteControl?: boolean;
}

export interface FastClockOptions extends ClockChange {
  /** How much of the first minute has gone, from 0 to 1. */
  readonly progress?: number;
  readonly timers?: Timers;
}

/** Model time. Each minute is due at a moment worked out from the last setting, so late timers never add up. */
export class FastClock {
  readonly timers: Timers;
  readonly #updated = new Emitter<ClockUpdate>();
  #state: ClockState;
  #known = true;
  #leader: ClockLeader | undefined;
  /** The anchor is the moment of the last setting or correction, from which all later minutes are counted. */
  #anchorMs: number;
  /** Progress through the minute at the anchor. It is negative while waiting for a slower leader. */
  #anchorProgress: number;
  #minutesSinceAnchor = 0;
  #cancel: Cancel | undefined;
  #closed = false;
  #revision = 0;
  #wasFound = false;

  constructor({ timers = systemTimers, progress = 0, ...start }: FastClockOptions = {}) {
    this.timers = timers;
    this.#state = applyChange({ time: 6 * 60, day: 0, date: today(), rate: 4, running: true }, start);
    this.#anchorMs = timers.now();
    this.#anchorProgress = progress;
    this.#arm();
  }

  /** Each fast minute, none skipped, and each change. Silent until the time is known. */
  get updated(): Subscribable<ClockUpdate> {
    return this.#updated;
  }

  /** False while a following clock has not yet heard the time. */
  get known(): boolean {
    return this.#known;
  }

  get following(): boolean {
    return this.#leader !== undefined;
  }

  /** Goes up whenever the clock is set or asks its leader for a change. Running on does not count. */
  get revision(): number {
    return this.#revision;
  }

  /** @internal This update jumps to a time learnt by asking, as after an outage. Nobody set the clock. */
  get wasFound(): boolean {
    return this.#wasFound;
  }

  get now(): ClockReading {
    const { time, day, date, rate, running } = this.#state;
    return { time, day, date, rate, running, ...toHourAndMinute(time) };
  }

  /** How much of the present minute has gone, from 0 to 1, whichever way the clock runs. */
  get progress(): number {
    return Math.min(Math.max(this.#exactProgress(), 0), 1);
  }

  get moving(): boolean {
    return this.#known && this.#state.running && this.#state.rate !== 0;
  }

  /** The date and time to the second, as a computer's clock would give it, or `undefined` while it is not known. */
  dateTime(): ModelDateTime | undefined {
    if (!this.#known) return undefined;
    const { time, rate } = this.#state;
    const date = addDays(this.#state.date, 0);
    const gone = Math.min(Math.floor(Math.round(this.progress * MS_PER_MINUTE) / 1000), 59);
    return { ...date, ...toHourAndMinute(time), second: rate < 0 ? 59 - gone : gone, weekday: weekdayOf(date) };
  }

  /** Hands control to another clock. The time is unknown until `set` or `correct` brings it. */
  follow(leader: ClockLeader): void {
    this.#leader = leader;
    this.#known = false;
    this.#arm();
  }

  /** For a user's command: changes this clock or, if it follows another, asks the leader for the change. */
  async request(change: ClockChange, options: RequestOptions = {}): Promise<void> {
    if (!this.#leader) {
      this.set(change);
      return;
    }
    applyChange(this.#state, change);
    this.#revision++;
    const check = (): void => {
      if (this.#closed) throw clockClosed();
      options.check?.();
    };
    return this.#leader(change, { ...options, check });
  }

  /** Changes this clock alone. A time starts its minute afresh; anything else leaves the minute's progress be. */
  set(change: ClockChange): void {
    this.#set(change, false);
  }

  #set(change: ClockChange, isFound: boolean): void {
    this.#catchUp();
    const old = this.#state;
    const next = applyChange(old, change);
    const progress = this.#exactProgress();
    const reversed = next.rate < 0 !== old.rate < 0 && progress > 0;
    this.#state = next;
    this.#known ||= change.time !== undefined;
    this.#anchor(change.time === undefined ? (reversed ? 1 - progress : progress) : 0);
    if (!this.#known || (change.time === undefined && isSame(old, next))) return;
    this.#revision++;
    this.#wasFound = isFound;
    try {
      this.#updated.emit({ now: this.now, change });
    } finally {
      this.#wasFound = false;
    }
  }

  /**
   * Takes a routine report from the leader. If the two clocks have only drifted, this one waits or hurries, without
   * skipping or repeating a minute. A larger difference means that the leader was set, and so sets this clock.
   * @param atMinuteStart whether the report marks the start of its minute, rather than some moment within it.
   */
  correct({ found = false, ...report }: ClockReport, atMinuteStart = false): void {
    this.#catchUp();
    const { time, day, date, ...rest } = report;
    const old = this.#state;
    const offset = minutesBetween(old.time, time);
    const lead = old.rate < 0 ? -offset : offset;
    const minutesPerSecond = Math.floor(Math.abs(old.rate) / 60);
    const moves = this.moving && rest.running !== false;
    const slack = moves ? minutesPerSecond + (atMinuteStart && lead < 0 ? 0 : 1) : 0;
    if (!this.#known || Math.abs(lead) > slack) {
      this.#set(report, found && this.#known);
      return;
    }

    const midnights = Math.floor((old.time + offset) / MINUTES_PER_DAY);
    this.set({ ...rest, day: day === undefined ? day : day - midnights, date: date && addDays(date, -midnights) });
    if (atMinuteStart || lead > 0) this.#anchor(lead);
    else if (lead < 0) this.#anchor(lead + 1);
    this.#catchUp();
  }

  close(): void {
    this.#closed = true;
    this.#arm();
  }

  #exactProgress(): number {
    const speed = this.moving ? Math.abs(this.#state.rate) : 0;
    const elapsed = ((this.timers.now() - this.#anchorMs) * speed) / MS_PER_MINUTE;
    return this.#anchorProgress + elapsed - this.#minutesSinceAnchor;
  }

  #anchor(progress: number): void {
    this.#anchorMs = this.timers.now();
    this.#anchorProgress = progress;
    this.#minutesSinceAnchor = 0;
    this.#arm();
  }

  #nextMinuteAt(): number {
    if (!this.moving || this.#closed) return Infinity;
    const minutes = this.#minutesSinceAnchor + 1 - this.#anchorProgress;
    return this.#anchorMs + (minutes * MS_PER_MINUTE) / Math.abs(this.#state.rate);
  }

  #arm(): void {
    this.#cancel?.();
    const wait = this.#nextMinuteAt() - this.timers.now();
    if (wait === Infinity) return;
    // The cap keeps a very slow rate within what a timer can hold.
    this.#cancel = this.timers.after(Math.min(Math.max(wait, 0), MS_PER_MINUTE), () => this.#catchUp());
  }

  #catchUp(): void {
    const now = this.timers.now();
    const spareDays = Math.ceil((Math.floor(this.#exactProgress()) - MAX_CATCH_UP_MINUTES) / MINUTES_PER_DAY);
    if (spareDays > 0) this.#run(spareDays * MINUTES_PER_DAY);
    try {
      while (this.#nextMinuteAt() <= now) {
        this.#run(1);
        this.#updated.emit({ now: this.now, change: undefined });
      }
    } finally {
      this.#arm();
    }
  }

  #run(minutes: number): void {
    const { time, day, date, rate } = this.#state;
    const reached = time + Math.sign(rate) * minutes;
    const days = Math.floor(reached / MINUTES_PER_DAY);
    this.#minutesSinceAnchor += minutes;
    this.#state = {
      ...this.#state,
      time: wrapToDay(reached),
      day: day + days,
      date: days ? addDays(date, days) : date,
    };
  }
}

/** The error for commands that still wait when a clock closes or leaves a bus. The bus itself may stay open. */
export function clockClosed(): SignalboxError {
  return new SignalboxError("closed", "Not done, because the fast clock is stopping");
}

/** Throws before anything has changed if a value is not allowed. */
export function applyChange(state: ClockState, change: ClockChange): ClockState {
  return {
    time: readInteger("time", change.time ?? state.time, { min: 0, max: MINUTES_PER_DAY - 1 }),
    day: change.day ?? state.day,
    date: change.date ?? state.date,
    rate: readRate("rate", change.rate ?? state.rate),
    running: change.running ?? state.running,
  };
}

function isSame(a: ClockState, b: ClockState): boolean {
  return a.day === b.day && a.rate === b.rate && a.running === b.running && formatDate(a.date) === formatDate(b.date);
}
