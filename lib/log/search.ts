import type { LogEntry, LogFilter } from "./entry";
import type { EventLog, LogPlace } from "./event-log";

/** A day that has had thousands of files or things offers only so many of their names to filter by. */
const MAX_CHOICES = 2000;

export interface Found {
  /** The latest that match, from the newest. */
  readonly entries: LogEntry[];
  /** How many match. */
  readonly total: number;
  /** What the entries that match could be filtered by. */
  readonly choices: Record<"type" | "train" | "thing", string[]>;
  /** How many lines could not be read. */
  readonly damaged: number;
  /** The log's `count` at the end of the search. */
  readonly count: number;
}

/** Reads through one span of time, and keeps only the latest `limit` of the entries that match. */
export async function search(log: EventLog, filter: LogFilter, limit: number): Promise<Found> {
  const seen = { type: new Set<string>(), train: new Set<string>(), thing: new Set<string>() };
  const note = (names: Set<string>, name: string | undefined): unknown =>
    name !== undefined && names.size < MAX_CHOICES && names.add(name);
  let entries: LogEntry[] = [];
  let [total, damaged] = [0, 0];
  for (let place: LogPlace | undefined; ;) {
    const part = await log.read(filter, place);
    for (const { type, train, thing } of part.entries) {
      note(seen.type, type);
      note(seen.train, train?.name);
      note(seen.thing, thing?.name);
    }
    entries = entries.concat(part.entries).slice(-limit);
    total += part.entries.length;
    damaged += part.damaged;
    place = part.next;
    if (place) continue;
    const choices = { type: [...seen.type], train: [...seen.train], thing: [...seen.thing] };
    return { entries: entries.reverse(), total, choices, damaged, count: part.count };
  }
}
