/** What the log holds, and how its entries are chosen. The log's page runs this file too. */
import { isRecord } from "../core/values";

export interface Named {
  readonly id: string;
  readonly name: string;
}

/** One thing that happened. An entry may have further properties, which the log keeps as they are. */
export interface LogEntry {
  /** As `Date.toISOString` writes it. */
  readonly time: string;
  readonly area: "layout" | "disks";
  readonly type: string;
  /** A sentence that needs no other part of the entry to be understood. */
  readonly text: string;
  /** The id of the layout's node. */
  readonly layout?: string;
  readonly simulated?: boolean;
  /** The time on the fast clock. */
  readonly clock?: string;
  readonly train?: Named;
  readonly thing?: Named & { readonly kind: string };
}

export interface LogFilter {
  /** The first time that is wanted, and the first that is not. Both are written like an entry's `time`. */
  readonly from: string;
  readonly to: string;
  readonly area?: string | undefined;
  readonly layout?: string | undefined;
  readonly type?: string | undefined;
  /** Trains and things are chosen by name, since ids mean nothing outside their own layout. */
  readonly train?: string | undefined;
  readonly thing?: string | undefined;
}

export function matches(entry: LogEntry, { from, to, area, layout, type, train, thing }: LogFilter): boolean {
  return (
    entry.time >= from &&
    entry.time < to &&
    (!area || entry.area === area) &&
    (!layout || entry.layout === layout) &&
    (!type || entry.type === type) &&
    (!train || entry.train?.name === train) &&
    (!thing || entry.thing?.name === thing)
  );
}

/** Each line carries the format's version, so that no line depends on another that a power cut may have spoilt. */
const VERSION = 1;

export function toLine(entry: LogEntry): string {
  return `${JSON.stringify({ v: VERSION, ...entry })}\n`;
}

/** Gives nothing for a line that is damaged, or that a later release wrote in a later version. */
export function fromLine(line: string): LogEntry | undefined {
  let read: unknown;
  try {
    read = JSON.parse(line);
  } catch {
    return undefined;
  }
  if (!isRecord(read) || read.v !== VERSION) return undefined;
  const { time, type, text, clock = "", train, thing } = read;
  const isWhole = [time, type, text, clock].every(isText) && isNamedOrMissing(train) && isNamedOrMissing(thing);
  return isWhole ? (read as unknown as LogEntry) : undefined;
}

function isText(value: unknown): boolean {
  return typeof value === "string";
}

function isNamedOrMissing(value: unknown): boolean {
  return value === undefined || (isRecord(value) && isText(value.name));
}
