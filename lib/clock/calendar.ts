/** The date on the layout. It has no time zone and no summer time. The editor runs this file too. */
import { badInput } from "../core/errors";

/** The last year that Broadcast Time can carry. The calendar wraps to year 0 after it. */
const MAX_YEAR = 4095;

export interface ModelDate {
  readonly year: number;
  /** 1 to 12. */
  readonly month: number;
  /** 1 to 31. */
  readonly day: number;
}

/** Reads `1954-07-22`. The year comes first because 07/08 is a different day on each side of the Atlantic. */
export function readDate(what: string, value: unknown): ModelDate {
  const match = typeof value === "string" ? /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(value.trim()) : null;
  const date = match && { year: Number(match[1]), month: Number(match[2]), day: Number(match[3]) };
  if (!date || formatDate(addDays(date, 0)) !== formatDate(date)) {
    throw badInput(what, value, `a date such as 1954-07-22, year first, up to the year ${MAX_YEAR}`);
  }
  return date;
}

export function formatDate({ year, month, day }: ModelDate): string {
  return `${String(year).padStart(4, "0")}-${String(month).padStart(2, "0")}-${String(day).padStart(2, "0")}`;
}

/** Also turns a day that its month lacks into a real one: 31 April becomes 1 May. */
export function addDays(date: ModelDate, days: number): ModelDate {
  const moved = toUtc({ ...date, day: date.day + days });
  const year = (moved.getUTCFullYear() + MAX_YEAR + 1) % (MAX_YEAR + 1);
  return { year, month: moved.getUTCMonth() + 1, day: moved.getUTCDate() };
}

/** 0 is Sunday. */
export function weekdayOf(date: ModelDate): number {
  return toUtc(date).getUTCDay();
}

export function today(): ModelDate {
  const now = new Date();
  return { year: now.getFullYear(), month: now.getMonth() + 1, day: now.getDate() };
}

/** `Date.UTC` would read the years 0 to 99 as 1900 to 1999. */
function toUtc({ year, month, day }: ModelDate): Date {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date;
}
