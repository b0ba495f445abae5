/** Lets a page that polls be sent only what has changed. The page hands back the cursor of its last answer. */
import { randomUUID } from "node:crypto";

/** Numbers changes. Logs that share a counter can be read with one cursor. */
export class ChangeCounter {
  /** Tells this counter's cursors from those that a page got before a deploy or a restart. */
  readonly #run = randomUUID();
  #count = 0;

  /** Marks the present moment. */
  get cursor(): string {
    return `${this.#run} ${this.#count}`;
  }

  next(): number {
    return ++this.#count;
  }

  /** The count at which the cursor was taken, or -1 if it is not from this counter. */
  countAt(cursor: unknown): number {
    const [run, count] = typeof cursor === "string" ? cursor.split(" ") : [];
    return run === this.#run ? Number(count) : -1;
  }
}

/** When each row of one list last changed. */
export class ChangeLog {
  readonly #counter: ChangeCounter;
  readonly #maxRows: number;
  readonly #changedAt = new Map<string, number>();
  /** The log knows nothing of changes up to this count. */
  #start: number;

  /** @param maxRows when more rows than this have changed, the log starts again. */
  constructor(counter: ChangeCounter, maxRows = Infinity) {
    this.#counter = counter;
    this.#maxRows = maxRows;
    this.#start = counter.next();
  }

  /** @param key of the row that has changed, or `undefined` when any may have. */
  note(key: string | undefined): void {
    if (key !== undefined && this.#changedAt.set(key, this.#counter.next()).size <= this.#maxRows) return;
    this.#changedAt.clear();
    this.#start = this.#counter.next();
  }

  /** The keys of the rows that have changed since the cursor was taken, or nothing if the page needs the whole list. */
  since(cursor: unknown): string[] | undefined {
    const seen = this.#counter.countAt(cursor);
    if (!(seen >= this.#start)) return undefined;
    const keys: string[] = [];
    for (const [key, count] of this.#changedAt) if (count > seen) keys.push(key);
    return keys;
  }
}
