import { Emitter, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { SignalboxError } from "../../core/errors";
import { TaskQueue } from "../../core/task-queue";
import { systemTimers, waitAtMost, type Timers } from "../../core/timers";
import type { Activity, FileNames, InsideName } from "../activity";
import type { SectorTransfer } from "../drive";
import type { DriveSet } from "../drive-set";
import { readDrive } from "../mount";
import { DirectoryReading } from "./directory-reading";
import type { DiskFacts, DiskFile } from "./volume";

/** How long activity may wait for a directory to be read. After that it goes out with no name. */
const WAIT_FOR_NAME_MS = 500;
const MAX_WAITING_REQUESTS = 64;
/** A listing is begun again this often if the computer changes the directory under it. */
const TRIES = 4;
/**
 * Reading a large directory again after each of the computer's writes would keep the processor busy. So the next
 * reading waits four times as long as the last one took, and activity has no names meanwhile.
 */
const LARGE_DIRECTORY_SECTORS = 4000;
const REST_FACTOR = 4;
const REST_AFTER_FAILURE_MS = 1000;

export interface DiskListing extends DiskFacts {
  readonly drive: number;
  /** The image. */
  readonly file: string | undefined;
  /** In the directory's order. Each folder is followed by what is in it. */
  readonly files: readonly DiskFile[];
}

/** The reading that names a drive's activity. */
interface Watch {
  readonly reading: DirectoryReading;
  readonly startedAt: number;
  tookMs?: number;
  /** Set for as long as activity waits for the reading. */
  waiting?: Promise<void>;
}

/** The files inside the mounted disks. It only reads, and no sector ever waits for it. */
export class DiskContents implements FileNames {
  readonly #drives: DriveSet;
  readonly #timers: Timers;
  readonly #changed = new Emitter<number>();
  readonly #requests = new TaskQueue("requests for a disk's files", MAX_WAITING_REQUESTS);
  readonly #watches = new Map<number, Watch>();
  readonly #restUntil = new Map<number, number>();
  /** The open image that each drive last used. */
  readonly #media = new Map<number, unknown>();
  readonly #subscriptions: Unsubscribe[];
  /** The reading for the `list` or `read` that is under way. */
  #asked: { drive: number; reading: DirectoryReading } | undefined;
  #last: { transfer: SectorTransfer; number: number; watch: Watch | undefined } | undefined;
  #transfers = 0;
  #isClosed = false;

  constructor(drives: DriveSet, timers: Timers = systemTimers) {
    this.#drives = drives;
    this.#timers = timers;
    this.#subscriptions = [
      drives.transferred.on((transfer) => this.#notice(transfer)),
      drives.changed.on(() => this.#forgetAll()),
    ];
  }

  /** Gives the number of a drive whose listing may no longer be what it was. */
  get changed(): Subscribable<number> {
    return this.#changed;
  }

  /** The disk's files and free space, read afresh. A disk of another system has no files, and `problem` says so. */
  list(drive: number): Promise<DiskListing> {
    return this.#request(drive, async (reading) => {
      const directory = await reading.finished;
      return { drive, file: this.#drives.fileIn(drive), ...directory.facts, files: directory.files() };
    });
  }

  /** The bytes of a file, named as in the listing but in any letter case. */
  read(drive: number, name: string): Promise<Buffer> {
    return this.#request(drive, (reading) => reading.readFile(name));
  }

  /** @internal For `ActivityLog`. A server records each sector request straight after its transfer, so this is about the last one. */
  nameFor({ op, drive, sector }: Activity): InsideName {
    const last = this.#last;
    if (!last?.watch || sector === undefined) return undefined;
    const { transfer, number, watch } = last;
    if (transfer.op !== op || transfer.drive !== drive || transfer.offset !== sector * transfer.data.length) {
      return undefined;
    }
    this.#last = undefined;
    const name = (): string | undefined => watch.reading.nameOf(transfer, number);
    return watch.waiting ? watch.waiting.then(name) : name();
  }

  /** Stops all reading. Call it before the drives are closed. */
  close(): void {
    this.#isClosed = true;
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    this.#forgetAll();
  }

  #notice(transfer: SectorTransfer): void {
    const { drive, medium } = transfer;
    const number = ++this.#transfers;
    // A drive picks up a replaced file within a request, before it announces the change.
    if (this.#media.get(drive) !== medium) this.#forget(drive);
    this.#media.set(drive, medium);
    if (this.#asked?.drive === drive) this.#asked.reading.notice(transfer, number);
    let watch = this.#watches.get(drive);
    watch?.reading.notice(transfer, number);
    if (watch?.reading.isOutdated) this.#retire(drive, watch);
    else if (!watch && transfer.op === "write") this.#announce(drive);
    watch = this.#watches.get(drive) ?? this.#watch(drive);
    this.#last = { transfer, number, watch };
  }

  /** Starts reading the drive's directory, unless the drive is resting. */
  #watch(drive: number): Watch | undefined {
    const startedAt = this.#timers.now();
    if (startedAt < (this.#restUntil.get(drive) ?? -Infinity)) return undefined;
    const reading = new DirectoryReading(this.#drives, drive);
    const watch: Watch = { reading, startedAt };
    const ended = reading.finished.then(
      () => {
        watch.tookMs = this.#timers.now() - startedAt;
        if (reading.sawWrites) this.#announce(drive);
      },
      () => {
        if (this.#watches.get(drive) !== watch) return;
        this.#retire(drive, watch);
        if (!reading.isOutdated) this.#restUntil.set(drive, this.#timers.now() + REST_AFTER_FAILURE_MS);
      },
    );
    watch.waiting = waitAtMost(this.#timers, WAIT_FOR_NAME_MS, ended).then(() => (watch.waiting = undefined));
    this.#watches.set(drive, watch);
    return watch;
  }

  #retire(drive: number, { reading, startedAt, tookMs }: Watch): void {
    const now = this.#timers.now();
    this.#watches.delete(drive);
    if (reading.sectorsRead > LARGE_DIRECTORY_SECTORS) {
      this.#restUntil.set(drive, now + REST_FACTOR * (tookMs ?? now - startedAt));
    }
    if (reading.isOutdated) this.#announce(drive);
  }

  #forget(drive: number): void {
    if (this.#asked?.drive === drive) this.#asked.reading.outdate();
    this.#watches.get(drive)?.reading.outdate();
    if (this.#watches.delete(drive)) this.#announce(drive);
    this.#restUntil.delete(drive);
  }

  #forgetAll(): void {
    this.#asked?.reading.outdate();
    for (const drive of this.#watches.keys()) this.#forget(drive);
    this.#restUntil.clear();
    this.#media.clear();
  }

  /** Listeners must not run inside the sector request that showed the change. */
  #announce(drive: number): void {
    queueMicrotask(() => {
      if (!this.#isClosed) this.#changed.emit(drive);
    });
  }

  #request<R>(drive: number, answer: (reading: DirectoryReading) => Promise<R>): Promise<R> {
    return this.#requests.run(async () => {
      readDrive(drive, this.#drives.driveCount);
      for (let tries = 1; ; tries++) {
        if (this.#isClosed) throw new SignalboxError("closed", "The drives are closed");
        const startedAt = this.#timers.now();
        const reading = new DirectoryReading(this.#drives, drive);
        this.#asked = { drive, reading };
        try {
          const result = await answer(reading);
          this.#adopt(drive, { reading, startedAt, tookMs: this.#timers.now() - startedAt });
          return result;
        } catch (error) {
          if (!reading.isOutdated || tries === TRIES) throw error;
        } finally {
          this.#asked = undefined;
        }
      }
    });
  }

  /** A fresh reading also names the activity from now on, unless activity is waiting for another. */
  #adopt(drive: number, watch: Watch): void {
    if (watch.reading.isOutdated) this.#announce(drive);
    else if (this.#watches.get(drive)?.reading.isFinished ?? true) this.#watches.set(drive, watch);
  }
}
