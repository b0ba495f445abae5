import type { Listener, Unsubscribe } from "../core/emitter";
import type { ClockReading, FastClock } from "./fast-clock";
import { MINUTES_PER_DAY, wrapToDay } from "./time-of-day";

export const MAX_SPREAD_MINUTES = 12 * 60;

export interface Schedule {
  /** Minutes since midnight. */
  readonly from: number;
  /** The first minute outside the window. The same as `from` means all day. Without it, `from` is a moment. */
  readonly until?: number | undefined;
  /** Each start and end comes up to this many fast minutes late, by a different amount each day. */
  readonly spread?: number;
  /** Schedules with different seeds are spread differently. The same seed gives the same days after a restart. */
  readonly seed?: string;
}

/**
 * For a window, gives whether the clock is inside it: as soon as the time is known, then on each change.
 * For a moment, gives `true` each time the clock runs through it.
 */
export function watchSchedule(clock: FastClock, schedule: Schedule, listener: Listener<boolean>): Unsubscribe {
  const plan = { spread: 0, seed: String(Math.random()), ...schedule };
  const { until } = schedule;
  if (until === undefined) return watchMoment(clock, plan, listener);
  return watchChanges(clock, (now) => isInWindow(now, plan, until), listener);
}

type Plan = Required<Omit<Schedule, "until">>;

export type DayAndTime = Pick<ClockReading, "day" | "time">;

export function isInWindow(now: DayAndTime, plan: Plan, until: number): boolean {
  const length = wrapToDay(until - plan.from);
  if (length === 0) return true;
  return onRecentDays(now, (day, time) => {
    const start = plan.from + delay(plan, day, "from");
    return time >= start && time < Math.max(plan.from + length + delay(plan, day, "until"), start + 1);
  });
}

/** Gives a value that depends on the time: as soon as the time is known, then whenever the value changes. */
export function watchChanges<T>(clock: FastClock, valueAt: (now: DayAndTime) => T, listener: Listener<T>): Unsubscribe {
  let last: T | undefined;
  const check = (now: ClockReading): void => {
    const value = valueAt(now);
    if (value !== last) listener((last = value));
  };
  const unsubscribe = clock.updated.on(({ now }) => check(now));
  if (clock.known) check(clock.now);
  return unsubscribe;
}

function watchMoment(clock: FastClock, plan: Plan, listener: Listener<boolean>): Unsubscribe {
  // Skip the minute in which watching begins, or each deploy during that minute would fire the schedule again.
  let lastTime = clock.known ? clock.now.time : undefined;
  let due = false;
  return clock.updated.on(({ now }) => {
    if (lastTime !== undefined && now.time !== lastTime) {
      due = !clock.wasFound && onRecentDays(now, (day, time) => time === plan.from + delay(plan, day, "from"));
    }
    lastTime = now.time;
    if (!due || !clock.moving) return;
    due = false;
    listener(true);
  });
}

/** A late, long window that opened the day before yesterday can still be open. `time` counts from that day's start. */
function onRecentDays(now: DayAndTime, test: (day: number, time: number) => boolean): boolean {
  return [0, 1, 2].some((back) => test(now.day - back, now.time + back * MINUTES_PER_DAY));
}

const FNV_OFFSET = 0x811c9dc5;
const FNV_PRIME = 0x01000193;

/** How late a start or end comes. It is a hash and not a random number, so the same day always gets the same delay. */
function delay({ seed, spread }: Plan, day: number, edge: "from" | "until"): number {
  if (spread === 0) return 0;
  const text = `${seed} ${day} ${edge}`;
  let hash = FNV_OFFSET;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), FNV_PRIME);
  return ((hash ^ (hash >>> 16)) >>> 0) % (spread + 1);
}
