/** Several spans of the day, such as an evening and a morning. The editor runs this file too. */
import type { Listener, Unsubscribe } from "../core/emitter";
import { badInput } from "../core/errors";
import { isBlank, readText } from "../core/values";
import type { FastClock } from "./fast-clock";
import { isInWindow, watchChanges, type DayAndTime } from "./schedule";
import { formatTime, readTimeOfDay, toHourAndMinute, wrapToDay } from "./time-of-day";

export const MAX_FADE_MINUTES = 4 * 60;
const MAX_WINDOWS = 48;
const MAX_TEXT_LENGTH = 2000;
const HALF_DAY = 12 * 60;
/** `6` or `6:30`, but not `06:30` or `18:30`. */
const EITHER_HALF = /^(?:[1-9]|1[0-2])(?:[:.]\d\d)?$/;
const NAMES_HALF = /[ap]|noon|midnight/i;

/** In minutes since midnight. `until` is the first minute outside; the same as `from` means all day. */
export interface Window {
  readonly from: number;
  readonly until: number;
}

/** Reads `6:30pm-11pm, 5:30-7:00`. Blank gives none. */
export function readWindows(what: string, value: unknown): Window[] {
  if (isBlank(value)) return [];
  const text = readText(what, value);
  const spans = text.split(/[,;\n]/).filter((span) => span.trim() !== "");
  if (spans.length > MAX_WINDOWS || text.length > MAX_TEXT_LENGTH)
    throw badInput(what, value, `at most ${MAX_WINDOWS} windows`);
  return spans.map((span) => {
    const [start, end, ...more] = span.split(/[-–—]|\bto\b|\buntil\b/i).map((time) => time.trim());
    if (start === undefined || end === undefined || more.length > 0)
      throw badInput(what, span.trim(), "a start and an end, such as 6:30pm-11pm, 5:30-7:00");
    const [from, until] = [readTimeOfDay("the start time", start), readTimeOfDay("the end time", end)];
    // In "6:30-11pm" the start says neither am nor pm. People mean the reading that gives the shorter window.
    const isLong = wrapToDay(until - from - 1) >= HALF_DAY;
    if (isLong && EITHER_HALF.test(start) && NAMES_HALF.test(end)) return { from: wrapToDay(from + HALF_DAY), until };
    if (isLong && EITHER_HALF.test(end) && NAMES_HALF.test(start)) return { from, until: wrapToDay(until + HALF_DAY) };
    return { from, until };
  });
}

export interface Spread {
  /** Each start and end comes up to this many fast minutes late. */
  readonly spread: number;
  readonly seed: string;
}

/** Gives whether the clock is inside any of the windows: as soon as the time is known, then on each change. */
export function watchWindows(
  clock: FastClock,
  windows: readonly Window[],
  spread: Spread,
  listener: Listener<boolean>,
): Unsubscribe {
  return watchChanges(clock, insideAny(windows, spread), listener);
}

/**
 * As `watchWindows`, but gives a level. It rises from 0 to 100 over the `fade` minutes after a start, and falls over as
 * many after an end. The level depends on the time alone, and so is right after a jump too.
 */
export function watchFade(
  clock: FastClock,
  windows: readonly Window[],
  { fade, ...spread }: Spread & { readonly fade: number },
  listener: Listener<number>,
): Unsubscribe {
  const isInside = insideAny(windows, spread);
  const levelAt = ({ day, time }: DayAndTime): number => {
    let minutesInside = 0;
    for (let earlier = time - fade; earlier < time; earlier++) {
      if (isInside({ day: earlier < 0 ? day - 1 : day, time: wrapToDay(earlier) })) minutesInside++;
    }
    const level = Math.round((100 * minutesInside) / fade);
    // Output nodes read 1 as "on", which would flash a dimmer to full.
    return level === 1 ? 2 : level;
  };
  return watchChanges(clock, levelAt, listener);
}

/** As `18:30–23:00`. */
export function formatWindow({ from, until }: Window): string {
  return [from, until].map((time) => formatTime(toHourAndMinute(time))).join("–");
}

/** How the text was read, as `18:30–23:00, 05:30–07:00`. Empty for text that gives no windows. */
export function formatTyped(text: unknown): string {
  try {
    return readWindows("times", text).map(formatWindow).join(", ");
  } catch {
    return "";
  }
}

function insideAny(windows: readonly Window[], { spread, seed }: Spread): (now: DayAndTime) => boolean {
  const plans = windows.map((window, index) => ({ ...window, spread, seed: index === 0 ? seed : `${seed} ${index}` }));
  return (now) => plans.some((plan) => isInWindow(now, plan, plan.until));
}
