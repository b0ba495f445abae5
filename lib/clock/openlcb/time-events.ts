/** Broadcast Time: a clock's state as the last two bytes of event ids. */
import type { EventRange } from "../../openlcb/events/event-range";
import { eventOf, eventSuffix, type EventId } from "../../openlcb/ids";
import type { ModelDate } from "../calendar";
import { readClockId } from "./clock-id";
import type { ClockChange, ClockState } from "../fast-clock";
import { toHourAndMinute } from "../time-of-day";

export type EventLayout = "adopted" | "2013";

export interface BroadcastTimeOptions {
  /** `fast` (the default), `realtime`, `alternate1`, `alternate2`, or six bytes in hex. */
  readonly clockId?: string;
  readonly eventLayout?: EventLayout;
}

/** The parts of a clock's state that have events, in the order of a synchronisation. */
export const PARTS = ["running", "rate", "year", "date", "time"] as const;
export type Part = (typeof PARTS)[number];

export interface TimeEvent {
  readonly part: Part;
  /** Start and stop are both a report and a command, as is every event of the 2013 layout. */
  readonly isReport: boolean;
  readonly isCommand: boolean;
  /** A date's event holds only some of it, so the change depends on the date so far. */
  change(date: ModelDate): ClockChange;
}

/** Produced by a generator of the 2013 layout only. */
export const DELIVERS_CLOCK: EventId = "01.01.00.00.00.00.05.01";
export const LCC_RATES = { min: -512, max: 511.75 } as const;

const QUERY = 0xf000;
const ROLLOVER = 0xf003;
const SET_BIT = 0x8000;
const TWELVE_BITS = 0xfff;
const STOP = 1;
const START = 2;

const BASES: Record<EventLayout, Record<Part, number>> = {
  adopted: { time: 0x0000, date: 0x2000, year: 0x3000, rate: 0x4000, running: 0xf000 },
  "2013": { time: 0x0000, date: 0x4000, year: 0x3000, rate: 0x5000, running: 0x6000 },
};

interface PartCodec {
  write(state: ClockState): number;
  /** Decodes the event's suffix, less the part's base. Gives nothing for a value that is out of range. */
  read(value: number, date: ModelDate): ClockChange | undefined;
}

const high = (value: number): number => value >> 8;
const low = (value: number): number => value & 0xff;

const CODECS: Record<Part, PartCodec> = {
  running: {
    write: ({ running }) => (running ? START : STOP),
    read: (value) => (value === START || value === STOP ? { running: value === START } : undefined),
  },
  rate: {
    write: ({ rate }) => (nearestLccRate(rate) * 4) & TWELVE_BITS,
    read: (value) => (value <= TWELVE_BITS ? { rate: ((value << 20) >> 20) / 4 } : undefined),
  },
  year: {
    write: ({ date }) => date.year,
    read: (year, date) => (year <= TWELVE_BITS ? { date: { ...date, year } } : undefined),
  },
  date: {
    write: ({ date }) => (date.month << 8) | date.day,
    read(value, { year }) {
      const [month, day] = [high(value), low(value)];
      return month >= 1 && month <= 12 && day >= 1 && day <= 31 ? { date: { year, month, day } } : undefined;
    },
  },
  time: {
    write({ time }) {
      const { hour, minute } = toHourAndMinute(time);
      return (hour << 8) | minute;
    },
    read: (value) => (high(value) < 24 && low(value) < 60 ? { time: high(value) * 60 + low(value) } : undefined),
  },
};

/** The nearest quarter that is in range, and that is not zero unless the rate is. */
export function nearestLccRate(rate: number): number {
  const quarters = Math.round(rate * 4) || Math.sign(rate);
  return Math.min(Math.max(quarters / 4, LCC_RATES.min), LCC_RATES.max);
}

export function partsOf(change: ClockChange): Part[] {
  return PARTS.filter((part) => change[part === "year" ? "date" : part] !== undefined);
}

const ANY_DATE: ModelDate = { year: 0, month: 1, day: 1 };

/** The events of one clock, in the adopted format or that of 2013. */
export class TimeEvents {
  readonly id: string;
  readonly is2013: boolean;
  readonly #bases: Record<Part, number>;

  constructor({ clockId = "fast", eventLayout = "adopted" }: BroadcastTimeOptions) {
    this.id = readClockId("clock id", clockId);
    this.is2013 = eventLayout === "2013";
    this.#bases = BASES[eventLayout];
  }

  get all(): EventRange {
    return { first: eventOf(this.id, 0), last: eventOf(this.id, 0xffff) };
  }

  get commands(): EventRange {
    return this.is2013 ? this.all : { ...this.all, first: eventOf(this.id, SET_BIT) };
  }

  get query(): EventId {
    return eventOf(this.id, QUERY);
  }

  get rollover(): EventId {
    return eventOf(this.id, ROLLOVER);
  }

  report(part: Part, state: ClockState): EventId {
    return eventOf(this.id, this.#bases[part] + CODECS[part].write(state));
  }

  command(part: Part, state: ClockState): EventId {
    return eventOf(this.id, eventSuffix(this.report(part, state)) | (this.is2013 ? 0 : SET_BIT));
  }

  /** Gives nothing for another clock's event, a query, a rollover, and whatever is reserved or out of range. */
  read(event: EventId): TimeEvent | undefined {
    if (!event.startsWith(this.id)) return undefined;
    const suffix = eventSuffix(event);
    for (const part of PARTS) {
      const isBoth = this.is2013 || part === "running";
      const value = (isBoth ? suffix : suffix & ~SET_BIT) - this.#bases[part];
      if (value < 0 || !CODECS[part].read(value, ANY_DATE)) continue;
      const isSet = (suffix & SET_BIT) !== 0;
      const change = (date: ModelDate): ClockChange => CODECS[part].read(value, date) ?? {};
      return { part, isReport: isBoth || !isSet, isCommand: isBoth || isSet, change };
    }
    return undefined;
  }
}
