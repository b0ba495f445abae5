/** Times of day, as minutes since midnight. The editor runs this file too. */
import { badInput } from "../core/errors";

export const MS_PER_MINUTE = 60_000;
export const MINUTES_PER_DAY = 24 * 60;

export interface HourAndMinute {
  readonly hour: number;
  readonly minute: number;
}

const NAMED_TIMES = new Map([
  ["noon", 12 * 60],
  ["midnight", 0],
]);
const TIME_TEXT = /^(\d{1,2}?)(?:[:.h ]?(\d\d)(?::[0-5]\d)?)? ?(?:([ap])\.?(?: ?m\.?)?)?$/;

/** Reads a time as people type it: `18:30`, `6:30 pm`, `6pm`, `1830`, `18.30`, `24:00`, `noon`. */
export function readTimeOfDay(what: string, value: unknown): number {
  const time = parse(asText(value));
  if (time === undefined) throw badInput(what, value, "a time such as 18:30, 6:30 pm or 1830");
  return time;
}

function asText(value: unknown): string {
  // A payload typed as the number 18.30 arrives as 18.3.
  if (typeof value === "number") return Number.isInteger(value) ? String(value) : value.toFixed(2);
  return typeof value === "string" ? value.trim().toLowerCase().replace(/\s+/g, " ") : "";
}

function parse(text: string): number | undefined {
  const match = TIME_TEXT.exec(text);
  if (!match) return NAMED_TIMES.get(text);
  const [, hourText, minuteText, half] = match;
  const minute = Number(minuteText ?? 0);
  let hour = Number(hourText);
  if (minute > 59 || hour > (half ? 12 : 24) || (hour === 24 && minute > 0)) return undefined;
  if (half) hour = (hour % 12) + (half === "p" ? 12 : 0);
  return wrapToDay(hour * 60 + minute);
}

export function wrapToDay(minutes: number): number {
  return ((minutes % MINUTES_PER_DAY) + MINUTES_PER_DAY) % MINUTES_PER_DAY;
}

export function toTimeOfDay({ hour, minute }: HourAndMinute): number {
  return hour * 60 + minute;
}

export function toHourAndMinute(time: number): HourAndMinute {
  return { hour: Math.floor(time / 60), minute: time % 60 };
}

/** The shorter way round the dial from one time to another: negative when `to` is the earlier. */
export function minutesBetween(from: number, to: number): number {
  return wrapToDay(to - from + MINUTES_PER_DAY / 2) - MINUTES_PER_DAY / 2;
}

/** `06:05` */
export function formatTime({ hour, minute }: HourAndMinute): string {
  return `${String(hour).padStart(2, "0")}:${String(minute).padStart(2, "0")}`;
}
