import { matcher, type Sighting } from "./views/view";

export const KEPT_MESSAGES = 2000;
/** More than a screenful in one answer could not be read anyway. */
export const ROWS_AN_ANSWER = 100;

export interface TrafficRow {
  /** The time of day, in milliseconds since 1970. */
  readonly at: number;
  readonly source: string;
  readonly own: boolean;
  readonly words: string;
  readonly wire: string;
}

export interface TrafficPage {
  /** Oldest first. */
  readonly rows: readonly TrafficRow[];
  /** How many messages before these were not looked at. */
  readonly skipped: number;
  /** The `since` of the next read. */
  readonly next: number;
}

interface Entry {
  readonly at: number;
  readonly source: string;
  readonly sighting: Sighting;
}

/** The latest messages of all connections. Adding one costs the same however busy the bus and however slow the reader. */
export class TrafficLog {
  #ring: Entry[] = [];
  #first = 0;
  #next = 0;

  add(source: string, sighting: Sighting): void {
    this.#ring[this.#next++ % KEPT_MESSAGES] = { at: Date.now(), source, sighting };
  }

  clear(): void {
    this.#ring = [];
    this.#first = this.#next;
  }

  /** The newest messages from number `since` on that pass the filter. */
  read(since: number, filter: string): TrafficPage {
    const passes = matcher(filter);
    // A reader from before a restart has a number that is not ours.
    const from = Math.max(since > this.#next ? 0 : since, this.#first);
    const oldest = Math.max(from, this.#next - KEPT_MESSAGES);
    const rows: TrafficRow[] = [];
    let number = this.#next;
    while (number > oldest && rows.length < ROWS_AN_ANSWER) {
      const entry = this.#ring[--number % KEPT_MESSAGES];
      if (!entry) break;
      const { at, source, sighting } = entry;
      const words = sighting.words();
      if (passes(`${words} ${source}`)) rows.push({ at, source, own: sighting.own, words, wire: sighting.wire() });
    }
    return { rows: rows.reverse(), skipped: number - from, next: this.#next };
  }
}
