import { Emitter, type Subscribable } from "../core/emitter";
import { toError } from "../core/errors";
import { TaskQueue } from "../core/task-queue";
import { systemTimers, type Cancel, type Timers } from "../core/timers";
import { DayFiles, dayOf } from "./day-files";
import { matches, toLine, type LogEntry, type LogFilter } from "./entry";

const MB = 1_000_000;
const DAY_MS = 86_400_000;

export const LOG_LIMITS = {
  days: 90,
  bytes: 250 * MB,
  dayBytes: 50 * MB,
  /** A day's file of this size takes only urgent entries, so that a flood leaves room for the alarms. */
  routineDayBytes: 45 * MB,
  /** Entries that are not written yet. Past this, the oldest are lost. */
  waiting: 5000,
};

/** Entries are written together after this long. The system then gathers many such writes into one for the SD card. */
const WRITE_MS = 1000;
const RETRY_MS = 30_000;
/** A burst is written in batches of this size, so that making its lines holds nothing up. */
const BATCH = 250;
const MAX_RECENT = 500;
const MAX_DISK_TASKS = 100;

export interface EventLogOptions {
  readonly timers?: Timers;
  /** Nothing is written. The latest entries are still kept in memory. */
  readonly readOnly?: boolean;
  readonly limits?: Partial<typeof LOG_LIMITS>;
}

/** Where a reader goes on. */
export interface LogPlace {
  readonly day: string;
  readonly offset: number;
}

export interface LogPart {
  /** In the order that they were added. */
  readonly entries: LogEntry[];
  /** How many lines could not be read. */
  readonly damaged: number;
  /** Missing from the last part. */
  readonly next: LogPlace | undefined;
  /** The log's `count` when this part was read. After the last part, `since` goes on from it. */
  readonly count: number;
}

interface Waiting {
  readonly entry: LogEntry;
  readonly isUrgent: boolean;
}

/** What happened, kept on disk within a size and an age. Adding an entry never waits for the disk, and never fails. */
export class EventLog {
  readonly #files: DayFiles;
  readonly #timers: Timers;
  readonly #limits: typeof LOG_LIMITS;
  readonly #readOnly: boolean;
  readonly #changed = new Emitter();
  readonly #problemChanged = new Emitter();
  /** Reads and writes take turns, so a reader finds each entry either in a file or waiting, and never in both. */
  readonly #disk = new TaskQueue("readers of the log", MAX_DISK_TASKS);
  readonly #waiting: Waiting[] = [];
  readonly #recent: LogEntry[] = [];
  #count = 0;
  #problem: string | undefined;
  #prunedOn: string | undefined;
  #fullOn: string | undefined;
  #cancelWrite: Cancel | undefined;

  constructor(folder: string, { timers = systemTimers, readOnly = false, limits }: EventLogOptions = {}) {
    this.#files = new DayFiles(folder);
    this.#timers = timers;
    this.#readOnly = readOnly;
    this.#limits = { ...LOG_LIMITS, ...limits };
  }

  /** An entry was added. */
  get changed(): Subscribable<void> {
    return this.#changed;
  }

  /** Why entries are not being written. */
  get problem(): string | undefined {
    return this.#problem;
  }

  get problemChanged(): Subscribable<void> {
    return this.#problemChanged;
  }

  /** How many entries have been added since the start. */
  get count(): number {
    return this.#count;
  }

  /** @param isUrgent for an alarm: it is forced out to the disk, and is kept even when the day has had too many entries. */
  add(entry: LogEntry, isUrgent = false): void {
    this.#count++;
    if (this.#recent.push(entry) > MAX_RECENT) this.#recent.shift();
    if (this.#waiting.push({ entry, isUrgent }) > this.#limits.waiting) this.#waiting.shift();
    this.#writeAfter(WRITE_MS);
    this.#changed.emit();
  }

  /** The entries added since `count` had this value, or nothing if some of them are no longer at hand. */
  since(count: number): LogEntry[] | undefined {
    const start = this.#recent.length - (this.#count - count);
    return start < 0 || count > this.#count ? undefined : this.#recent.slice(start);
  }

  /** Gives about a thousand lines' worth of the entries that match. Call it again with `next` until that is missing. */
  read(filter: LogFilter, place?: LogPlace): Promise<LogPart> {
    return this.#disk.run(async () => {
      const [first, last] = [dayOf(new Date(filter.from)), dayOf(new Date(Date.parse(filter.to) - 1))];
      const days = (await this.#files.days()).filter((day) => day >= (place?.day ?? first) && day <= last);
      const [day, nextDay] = days;
      const words = [filter.type, filter.train, filter.thing].flatMap((word) => (word ? JSON.stringify(word) : []));
      const part =
        day === undefined ? undefined : await this.#files.read(day, day === place?.day ? place.offset : 0, words);
      let next = nextDay === undefined ? undefined : { day: nextDay, offset: 0 };
      if (day !== undefined && part?.next !== undefined) next = { day, offset: part.next };
      const entries = [...(part?.entries ?? []), ...(next ? [] : this.#waiting.map(({ entry }) => entry))];
      const wanted = entries.filter((entry) => matches(entry, filter));
      return { entries: wanted, damaged: part?.damaged ?? 0, next, count: this.#count };
    });
  }

  /** Writes what is waiting, and leaves no timer running. Never fails: a failure becomes the `problem`. */
  async flush(): Promise<void> {
    this.#cancelWrite?.();
    this.#cancelWrite = undefined;
    if (this.#readOnly) return;
    try {
      // Entries that come meanwhile have set a timer of their own.
      let left = this.#waiting.length;
      while (left > 0 && this.#waiting.length > 0) left -= await this.#disk.run(() => this.#writeBatch());
      // A batch that was begun earlier is no longer among those that wait.
      await this.#disk.run(() => undefined);
    } catch (error) {
      this.#setProblem(`The log could not be written: ${toError(error).message}`);
    }
  }

  #writeAfter(ms: number): void {
    if (this.#cancelWrite || this.#readOnly) return;
    this.#cancelWrite = this.#timers.after(ms, () => {
      void this.flush().then(() => this.#waiting.length > 0 && this.#writeAfter(RETRY_MS));
    });
  }

  /** Writes the oldest entries that belong to one day, and tells how many. If that fails, they wait on. */
  async #writeBatch(): Promise<number> {
    const days = this.#waiting.slice(0, BATCH).map(({ entry }) => dayOf(new Date(entry.time)));
    const [day] = days;
    if (day === undefined) return 0;
    const otherDay = days.findIndex((other) => other !== day);
    const batch = this.#waiting.splice(0, otherDay < 0 ? days.length : otherDay);
    try {
      await this.#prune(day);
      await this.#append(day, batch);
    } catch (error) {
      this.#waiting.unshift(...batch);
      this.#waiting.splice(0, this.#waiting.length - this.#limits.waiting);
      throw error;
    }
    const full = `Today's log has reached ${this.#limits.routineDayBytes / MB} MB, so it now keeps only alarms`;
    this.#setProblem(this.#fullOn === day ? full : undefined);
    return batch.length;
  }

  async #append(day: string, batch: readonly Waiting[]): Promise<void> {
    let size = await this.#files.size(day);
    let lines = "";
    for (const { entry, isUrgent } of batch) {
      const line = toLine(entry);
      const grown = size + Buffer.byteLength(line);
      if (grown > this.#limits.routineDayBytes) this.#fullOn = day;
      if (isUrgent ? grown > this.#limits.dayBytes : this.#fullOn === day) continue;
      lines += line;
      size = grown;
    }
    const isUrgent = batch.some((waiting) => waiting.isUrgent);
    if (lines !== "") await this.#files.append(day, lines, isUrgent);
  }

  /** Once a day, makes room for all that the day may bring. */
  async #prune(today: string): Promise<void> {
    if (this.#prunedOn === today) return;
    const { days, bytes, dayBytes } = this.#limits;
    const oldest = new Date(Date.parse(today) - (days - 1) * DAY_MS).toISOString().slice(0, 10);
    await this.#files.prune(oldest, bytes - dayBytes, today);
    this.#prunedOn = today;
  }

  #setProblem(problem: string | undefined): void {
    if (problem === this.#problem) return;
    this.#problem = problem;
    this.#problemChanged.emit();
  }
}
