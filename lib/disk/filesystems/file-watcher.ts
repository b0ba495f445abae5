import { Emitter, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { systemTimers, type Cancel, type Timers } from "../../core/timers";
import type { SectorTransfer } from "../drive";
import type { DriveSet } from "../drive-set";
import { SECTOR_BYTES } from "../images/image-format";
import type { Directory } from "./directory";
import { DirectoryReading } from "./directory-reading";
import { compareFiles, type FileChange, type KnownFiles } from "./file-changes";

/**
 * A save is many writes, and the directory is at odds with itself in between. It has ended when no drive has been used
 * for this long. Reads count too, since a copy reads its source between its writes.
 */
const SETTLE_MS = 1000;
/** While the computer works on and on, the files that it has finished are told of this often. */
const LONGEST_WAIT_MS = 10_000;
/** A directory that took long to read is left alone for this many times as long. */
const REST_FACTOR = 4;
const MAX_CHANGES_AT_ONCE = 1000;

/** What the watches of one server share. */
interface Shared {
  readonly drives: DriveSet;
  readonly timers: Timers;
  readonly changed: Emitter<FileChange>;
  /** When the computer last used any drive. */
  usedAt: number;
}

/** Tells when the computer has created, changed, renamed or deleted a file on a mounted disk. */
export class FileWatcher {
  readonly #drives: DriveSet;
  readonly #shared: Shared;
  /** By drive. Drives that hold the same image share a watch. */
  #watches = new Map<number, DiskWatch>();
  readonly #subscriptions: Unsubscribe[];

  constructor(drives: DriveSet, timers: Timers = systemTimers) {
    this.#drives = drives;
    this.#shared = { drives, timers, changed: new Emitter(), usedAt: -Infinity };
    this.#subscriptions = [
      drives.transferred.on((transfer) => this.#notice(transfer)),
      drives.changed.on(() => this.#followDrives()),
    ];
    drives.beforeChange = () => this.#catchUp();
    this.#followDrives();
  }

  get changed(): Subscribable<FileChange> {
    return this.#shared.changed;
  }

  /** Tells of the last writes, and stops. Call it before the drives are closed. */
  async close(): Promise<void> {
    await this.#catchUp();
    this.#drives.beforeChange = undefined;
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    for (const watch of this.#watches.values()) watch.stop();
  }

  #notice(transfer: SectorTransfer): void {
    this.#shared.usedAt = this.#shared.timers.now();
    // A drive picks up a replaced file within a request, before it announces the change.
    if (this.#watches.get(transfer.drive)?.isCurrent === false) this.#followDrives();
    this.#watches.get(transfer.drive)?.notice(transfer);
  }

  #followDrives(): void {
    const before = new Set(this.#watches.values());
    const byFile = new Map([...before].filter((watch) => watch.isCurrent).map((watch) => [watch.file, watch]));
    this.#watches = new Map();
    for (const { drive, file, ready, readOnly } of this.#drives.snapshot()) {
      if (!ready || readOnly) continue;
      const watch = byFile.get(file) ?? new DiskWatch(this.#shared, drive, file);
      byFile.set(file, watch);
      before.delete(watch);
      this.#watches.set(drive, watch);
    }
    for (const watch of before) watch.stop();
  }

  /** Gives no promise if there is nothing to wait for. */
  #catchUp(): Promise<unknown> | undefined {
    const behind = [...new Set(this.#watches.values())].filter((watch) => watch.hasWrites);
    return behind.length > 0 ? Promise.all(behind.map((watch) => watch.look(true))) : undefined;
  }
}

/** One disk, from when it is mounted until it is taken out or replaced. */
class DiskWatch {
  readonly file: string;
  readonly #shared: Shared;
  readonly #drive: number;
  readonly #disk: unknown;
  /** When each sector was last written, since the last look. */
  readonly #written = new Map<number, number>();
  #known: { files: KnownFiles; problem: string | undefined } | undefined;
  #reading: DirectoryReading | undefined;
  #looks: Promise<void> = Promise.resolve();
  #cancelLook: Cancel | undefined;
  #lastWriter = 0;
  #restUntil = -Infinity;
  #isStopped = false;

  constructor(shared: Shared, drive: number, file: string) {
    this.file = file;
    this.#shared = shared;
    this.#drive = drive;
    this.#disk = shared.drives.diskIn(drive);
    void this.look();
  }

  get isCurrent(): boolean {
    return !this.#isStopped && this.#shared.drives.diskIn(this.#drive) === this.#disk;
  }

  get hasWrites(): boolean {
    return this.#written.size > 0;
  }

  notice(transfer: SectorTransfer): void {
    this.#reading?.notice(transfer, 0);
    const { op, drive, offset, data } = transfer;
    if (op !== "write") return;
    const now = this.#shared.timers.now();
    for (let at = 0; at < data.length; at += SECTOR_BYTES) {
      this.#written.set(Math.floor((offset + at) / SECTOR_BYTES), now);
    }
    this.#lastWriter = drive;
    if (!this.#cancelLook) this.#lookLater(now + LONGEST_WAIT_MS);
  }

  /** Reads the directory, and tells what is new. At the last look no file counts as unfinished. Never rejects. */
  look(isLast = false): Promise<void> {
    return (this.#looks = this.#looks.then(async () => {
      if (this.#isStopped) return;
      const startedAt = this.#shared.timers.now();
      this.#reading = new DirectoryReading(this.#shared.drives, this.#drive);
      const directory = await this.#reading.finished.catch(() => undefined);
      const { isOutdated } = this.#reading;
      this.#reading = undefined;
      const now = this.#shared.timers.now();
      this.#restUntil = now + Math.min(LONGEST_WAIT_MS, REST_FACTOR * (now - startedAt));
      if (!this.isCurrent) return;
      if (directory) this.#compare(directory, isLast ? Infinity : startedAt - SETTLE_MS);
      // A disk that cannot be read is tried again at its next write.
      if ((directory ? this.hasWrites : isOutdated) && !this.#cancelLook) this.#lookLater(now + LONGEST_WAIT_MS);
    }));
  }

  stop(): void {
    this.#isStopped = true;
    this.#reading?.outdate();
    this.#cancelLook?.();
  }

  #lookLater(deadline: number): void {
    const dueAt = (): number => Math.max(this.#restUntil, Math.min(deadline, this.#shared.usedAt + SETTLE_MS));
    this.#cancelLook = this.#shared.timers.after(Math.max(0, dueAt() - this.#shared.timers.now()), () => {
      this.#cancelLook = undefined;
      if (dueAt() > this.#shared.timers.now()) this.#lookLater(deadline);
      else if (this.hasWrites || !this.#known) void this.look();
    });
  }

  #compare({ placed, facts: { problem } }: Directory, busySince: number): void {
    // The first reading has nothing to be compared with. What was written during it shows as changed at the next.
    if (!this.#known) {
      this.#known = { files: compareFiles(new Map(), placed, { times: new Map(), busySince }).known, problem };
      return;
    }
    // Files are missing from a directory that is half formatted or broken, but nobody has deleted them.
    const isBroken = problem !== undefined && problem !== this.#known.problem;
    const result = isBroken ? undefined : compareFiles(this.#known.files, placed, { times: this.#written, busySince });
    if (result) this.#known = { files: result.known, problem };
    for (const [sector, time] of this.#written) if (time <= busySince) this.#written.delete(sector);
    for (const difference of result?.differences.slice(0, MAX_CHANGES_AT_ONCE) ?? []) {
      this.#shared.changed.emit({ ...difference, drive: this.#lastWriter, file: this.file });
    }
  }
}
