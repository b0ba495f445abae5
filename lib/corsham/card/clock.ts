import type { StateFormat, StateStore } from "../../core/files/state-file";
import { isRecord } from "../../core/values";
import type { DateAndTime } from "../../disk/local-time";

export const CLOCK_BYTES = 8;
/** Hosts read only the low byte of the year, as years since 2000, and send anything in the high one. */
const CENTURY = 20;
/** Stands for a field that a clock does not have. */
const NO_VALUE = 0xff;

export interface ClockOffset {
  /** Names the time source, since an offset from one means nothing to another. */
  readonly source: string;
  readonly seconds: number;
}

export const CLOCK_OFFSET_FORMAT: StateFormat<ClockOffset> = {
  name: "signalbox-corsham-clock",
  version: 1,
  read(data) {
    if (!isRecord(data) || typeof data.source !== "string" || !Number.isSafeInteger(data.seconds)) {
      throw new Error("it has no offset");
    }
    return { source: data.source, seconds: Number(data.seconds) };
  },
};

/** Month, day, century, year, hour, minute, second and weekday (0 is Sunday), all in binary. */
export function encodeClock(time: DateAndTime): number[] {
  const { year, month, day, hour, minute, second } = time;
  return [month, day, CENTURY, year % 100, hour, minute, second, toDate(time).getUTCDay()];
}

/** A field that the sender has no value for is taken from `otherwise`. Gives nothing for a time that does not exist. */
export function decodeClock(bytes: Uint8Array, otherwise: DateAndTime): DateAndTime | undefined {
  const field = (index: number): number | undefined => (bytes[index] === NO_VALUE ? undefined : bytes[index]);
  const time = {
    year: CENTURY * 100 + ((field(3) ?? otherwise.year) % 100),
    month: field(0) ?? otherwise.month,
    day: field(1) ?? otherwise.day,
    hour: field(4) ?? otherwise.hour,
    minute: field(5) ?? otherwise.minute,
    second: field(6) ?? otherwise.second,
  };
  return Object.values(fromDate(toDate(time))).join() === Object.values(time).join() ? time : undefined;
}

/** The shield's battery clock. Setting it keeps an offset from the source, which is itself never changed. */
export class CardClock {
  readonly #now: () => DateAndTime;
  readonly #store: StateStore<ClockOffset> | undefined;
  #offset: ClockOffset;

  constructor(now: () => DateAndTime, store?: StateStore<ClockOffset>, source = "system") {
    const saved = store?.load();
    this.#now = now;
    this.#store = store;
    this.#offset = saved?.source === source ? saved : { source, seconds: 0 };
  }

  get offsetSeconds(): number {
    return this.#offset.seconds;
  }

  read(): DateAndTime {
    return fromDate(new Date(toDate(this.#now()).getTime() + this.#offset.seconds * 1000));
  }

  set(time: DateAndTime): void {
    this.#setOffset((toDate(time).getTime() - toDate(this.#now()).getTime()) / 1000);
  }

  /** Goes back to the source's own time. */
  reset(): void {
    this.#setOffset(0);
  }

  #setOffset(seconds: number): void {
    this.#offset = { ...this.#offset, seconds };
    void this.#store?.save(this.#offset);
  }
}

/** Counts in UTC to avoid summer time. It does not use `Date.UTC`, which reads the years 0 to 99 as 1900 to 1999. */
function toDate({ year, month, day, hour, minute, second }: DateAndTime): Date {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  date.setUTCHours(hour, minute, second);
  return date;
}

function fromDate(date: Date): DateAndTime {
  return {
    year: date.getUTCFullYear(),
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
  };
}
