/** Several spans of the day, such as an evening and a morning. The editor runs this file too. */
import type { Listener, Unsubscribe } from "../core/emitter";
import { badInput } from "../core/errors";
import { isBlank, readText } from "../core/values";
import type { ClockReading, FastClock } from "./fast-clock";
import { isInWindow } from "./schedule";
import { readTimeOfDay } from "./time-of-day";

const MAX_WINDOWS = 48;
const MAX_TEXT_LENGTH = 2000;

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
    const ends = span.split(/[-–—]|\bto\b|\buntil\b/i).map((end) => end.trim());
    if (ends.length !== 2) throw badInput(what, span.trim(), "a start and an end, such as 6:30pm-11pm, 5:30-7:00");
    return { from: readTimeOfDay("the start time", ends[0]), until: readTimeOfDay("the end time", ends[1]) };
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
  { spread, seed }: Spread,
  listener: Listener<boolean>,
): Unsubscribe {
  const plans = windows.map((window, index) => ({ ...window, spread, seed: index === 0 ? seed : `${seed} ${index}` }));
  let last: boolean | undefined;
  const check = (now: ClockReading): void => {
    const inside = plans.some((plan) => isInWindow(now, plan, plan.until));
    if (inside !== last) listener((last = inside));
  };
  const unsubscribe = clock.updated.on(({ now }) => check(now));
  if (clock.known) check(clock.now);
  return unsubscribe;
}
