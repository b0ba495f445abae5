import { toError } from "../core/errors";
import { Emitter, type Subscribable, type Unsubscribe } from "../core/emitter";
import { every, systemTimers, type Timers } from "../core/timers";

const SUMMARY_MS = 1000;
/** How much activity may wait behind a sector whose file is being looked up. */
const MAX_HELD_ACTIVITY = 1000;

/** One thing that a disk server did. A protocol may add fields of its own. */
export interface Activity {
  /** `read`, `write`, `mount`, `eject`, `reset`, `time`, ... */
  readonly op: string;
  readonly drive?: number | undefined;
  readonly sector?: number | undefined;
  readonly file?: string | undefined;
  /** The file inside the image that the sector belongs to, where the disk's directory tells. */
  readonly inside?: string | undefined;
  /** `ok`, or the error's name. */
  readonly status: string;
  /** From the request's first byte to the reply. */
  readonly ms: number;
  /** The host was asking again after a bad checksum. */
  readonly retry?: boolean | undefined;
  /** The cause in words, when `status` is not `ok`. */
  readonly error?: string | undefined;
}

/** `reads` and `writes` count sectors that were moved; a failed request counts in `errors` only. */
export interface Counters {
  reads: number;
  writes: number;
  errors: number;
  retries: number;
}

/** What happened in one second. */
export interface Summary extends Readonly<Counters> {
  readonly op: "summary";
  /** `ok`, or the name of the last error. */
  readonly status: string;
  readonly ms: number;
  /** The drives that were used. */
  readonly drives: readonly Readonly<Counters & { drive: number }>[];
}

/** A name, no name, or a promise of either that never rejects. */
export type InsideName = string | undefined | Promise<string | undefined>;

export interface FileNames {
  /** @internal */
  nameFor(activity: Activity): InsideName;
}

const noCounts = (): Counters => ({ reads: 0, writes: 0, errors: 0, retries: 0 });

class Tally {
  readonly all = noCounts();
  readonly drives = new Map<number, Counters>();
  status = "ok";

  add(activity: Activity): void {
    if (activity.status !== "ok") this.status = activity.status;
    count(this.all, activity);
    if (activity.drive === undefined) return;
    let counters = this.drives.get(activity.drive);
    if (!counters) this.drives.set(activity.drive, (counters = noCounts()));
    count(counters, activity);
  }
}

function count(counters: Counters, { op, status, retry }: Activity): void {
  if (retry) counters.retries++;
  if (status !== "ok") counters.errors++;
  else if (op === "read") counters.reads++;
  else if (op === "write") counters.writes++;
}

/** Counts what a server does and passes it on. A server records each request after its reply has gone out. */
export class ActivityLog {
  readonly #timers: Timers;
  readonly #recorded = new Emitter<Activity>();
  readonly #names: FileNames | undefined;
  /** Activity that waits for its name, and all that came after it. */
  readonly #held: { activity: Activity; isReady: boolean }[] = [];
  #tally = new Tally();

  /** @param names a `DiskContents`, to add `inside` to the activity. */
  constructor(timers: Timers = systemTimers, names?: FileNames) {
    this.#timers = timers;
    this.#names = names;
  }

  get recorded(): Subscribable<Activity> {
    return this.#recorded;
  }

  record(activity: Activity): void {
    this.#tally.add(activity);
    const name = this.#names?.nameFor(activity);
    const isLate = name instanceof Promise;
    const entry = { activity: isLate ? activity : named(activity, name), isReady: !isLate };
    this.#held.push(entry);
    if (isLate) {
      void name.then((inside) => {
        entry.activity = named(activity, inside);
        entry.isReady = true;
        this.#release();
      });
    }
    this.#release();
  }

  /** Does the work and records how it went. `subject` is read afterwards, so the work may fill it in. */
  async track<R>(subject: Pick<Activity, "op" | "drive" | "file">, work: () => Promise<R>): Promise<R> {
    const started = this.#timers.now();
    let result: R;
    try {
      result = await work();
    } catch (thrown) {
      const error = toError(thrown);
      this.record({ ...subject, status: error.code, ms: this.msSince(started), error: error.message });
      throw error;
    }
    this.record({ ...subject, status: "ok", ms: this.msSince(started) });
    return result;
  }

  /** @internal The `ms` of a request that began at this time, to two decimals. */
  msSince(start: number): number {
    return Math.round((this.#timers.now() - start) * 100) / 100;
  }

  /** Counts since the start or the last reset, for one drive or for all. */
  counters(drive?: number): Counters {
    return { ...(drive === undefined ? this.#tally.all : (this.#tally.drives.get(drive) ?? noCounts())) };
  }

  resetCounters(): void {
    this.#tally = new Tally();
  }

  /** A summary each second, idle ones too, so that a chart falls back to zero. */
  summarise(listener: (summary: Summary) => void): Unsubscribe {
    let tally = new Tally();
    const unsubscribe = this.#recorded.on((activity) => tally.add(activity));
    const cancel = every(this.#timers, SUMMARY_MS, () => {
      const { all, drives, status } = tally;
      tally = new Tally();
      const used = Array.from(drives, ([drive, counters]) => ({ drive, ...counters }));
      listener({ op: "summary", status, ms: SUMMARY_MS, ...all, drives: used.sort((a, b) => a.drive - b.drive) });
    });
    return () => {
      unsubscribe();
      cancel();
    };
  }

  #release(): void {
    for (let next = this.#held[0]; next; next = this.#held[0]) {
      if (!next.isReady && this.#held.length <= MAX_HELD_ACTIVITY) return;
      this.#held.shift();
      this.#recorded.emit(next.activity);
    }
  }
}

function named(activity: Activity, inside: string | undefined): Activity {
  return inside === undefined ? activity : { ...activity, inside };
}
