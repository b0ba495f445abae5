import { textFilter } from "../common/text-filter";

export const KEPT_MESSAGES = 2000;
/** Nobody could read more than this between two updates of the sidebar. */
export const MAX_ROWS_PER_READ = 100;

/** One message on a bus. Its texts are made only when they are asked for, since most messages are never shown. */
export interface SeenMessage {
  readonly own: boolean;
  words(): string;
  /** Its bytes as text. */
  wire(): string;
}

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
  readonly seen: SeenMessage;
}

/** The latest messages of all connections, in a ring, so that adding stays cheap on a busy bus. */
export class TrafficLog {
  #ring: Entry[] = [];
  #first = 0;
  #next = 0;

  add(source: string, seen: SeenMessage): void {
    this.#ring[this.#next++ % KEPT_MESSAGES] = { at: Date.now(), source, seen };
  }

  clear(): void {
    this.#ring = [];
    this.#first = this.#next;
  }

  /** The newest messages from number `since` on that pass the filter. */
  read(since: number, filter: string): TrafficPage {
    const passes = textFilter(filter);
    // A sidebar that was open before Node-RED restarted may ask for a number that is not reached yet.
    const from = Math.max(since > this.#next ? 0 : since, this.#first);
    const oldest = Math.max(from, this.#next - KEPT_MESSAGES);
    const rows: TrafficRow[] = [];
    let number = this.#next;
    while (number > oldest && rows.length < MAX_ROWS_PER_READ) {
      const entry = this.#ring[--number % KEPT_MESSAGES];
      if (!entry) break;
      const { at, source, seen } = entry;
      const words = seen.words();
      if (passes(`${words} ${source}`)) rows.push({ at, source, own: seen.own, words, wire: seen.wire() });
    }
    return { rows: rows.reverse(), skipped: number - from, next: this.#next };
  }
}
