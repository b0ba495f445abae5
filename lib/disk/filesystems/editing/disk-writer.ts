import type { Unsubscribe } from "../../../core/emitter";
import { checkFileSize, show, SignalboxError, toError } from "../../../core/errors";
import { TaskQueue } from "../../../core/task-queue";
import { pause, systemTimers, type Timers } from "../../../core/timers";
import type { DriveSet } from "../../drive-set";
import { localTime } from "../../local-time";
import { readDrive } from "../../mount";
import { MAX_FILE_BYTES } from "../directory";
import { DriveSectors } from "../drive-sectors";
import type { FileChange } from "../file-changes";
import type { SectorReader } from "../volume";
import { planDelete, planPut, type Edit, type FileToPut } from "./edits";
import { rewrite } from "./rewrite";

/** A computer that has left a disk alone for this long is taken to be between two commands. */
const QUIET_MS = 5000;
const LONGEST_WAIT_MS = 30_000;
const MAX_WAITING = 256;

/** Puts files on mounted disks, and deletes them. Each change is made whole or not at all. */
export class DiskWriter {
  readonly #drives: DriveSet;
  readonly #timers: Timers;
  readonly #queue = new TaskQueue("changes to a disk's files", MAX_WAITING);
  /** When the computer last read or wrote a sector, by drive. */
  readonly #usedAt = new Map<number, number>();
  readonly #unsubscribe: Unsubscribe;

  constructor(drives: DriveSet, timers: Timers = systemTimers) {
    this.#drives = drives;
    this.#timers = timers;
    this.#unsubscribe = drives.transferred.on(({ drive }) => this.#usedAt.set(drive, timers.now()));
  }

  /** It replaces a file of the same name, unless told not to. */
  async put(drive: number, file: FileToPut): Promise<FileChange> {
    checkFileSize(show(file.name), file.data.length, MAX_FILE_BYTES);
    return this.#change(drive, (disk) => planPut(disk, file, localTime()));
  }

  delete(drive: number, name: string): Promise<FileChange> {
    return this.#change(drive, (disk) => planDelete(disk, name));
  }

  /** Refuses the changes that have not begun. */
  close(): void {
    this.#unsubscribe();
    this.#queue.failWaiting(new SignalboxError("closed", "The drives are closed"));
  }

  async #change(drive: number, plan: (disk: SectorReader) => Promise<Edit>): Promise<FileChange> {
    const file = this.#drives.fileIn(readDrive(drive, this.#drives.driveCount));
    const deadline = this.#timers.now() + LONGEST_WAIT_MS;
    return this.#queue.run(async () => {
      for (;;) {
        try {
          return await this.#try(drive, file, plan);
        } catch (error) {
          const waitMs = Math.max(0, this.#lastUse(drive) + QUIET_MS - this.#timers.now());
          if (toError(error).reason !== "busy" || this.#timers.now() + waitMs > deadline) throw error;
          await pause(this.#timers, waitMs);
        }
      }
    });
  }

  /** Fails with the reason `busy` unless the computer leaves the disk alone from a while before until the end. */
  async #try(
    drive: number,
    asked: string | undefined,
    plan: (disk: SectorReader) => Promise<Edit>,
  ): Promise<FileChange> {
    const quietSince = this.#timers.now() - QUIET_MS;
    const check = (): void => {
      const file = this.#drives.fileIn(drive);
      // Nothing was asked for while the drives were still starting.
      if (asked !== undefined && file !== asked) {
        throw new SignalboxError("refused", `Not done, because drive ${drive} no longer holds ${show(asked)}`);
      }
      if (this.#lastUse(drive) <= quietSince) return;
      const advice = `try again when it has left the disk alone for ${QUIET_MS / 1000} seconds`;
      throw new SignalboxError("refused", `The computer is using ${show(file)}: ${advice}`, { reason: "busy" });
    };
    // Only a disk that can be written to is worth waiting for.
    if (this.#drives.snapshot().some((held) => held.drive === drive && !held.readOnly)) check();
    const { change, inside, bytes } = await this.#drives.hold(drive, (held) =>
      rewrite(held, check, (diskBytes) => plan(new DriveSectors(this.#drives, drive, diskBytes))),
    );
    return { change, drive, file: asked ?? this.#drives.fileIn(drive) ?? "", inside, bytes };
  }

  /** Through any drive that holds the same image. */
  #lastUse(drive: number): number {
    const file = this.#drives.fileIn(drive);
    const times = [...this.#usedAt].filter(([used]) => this.#drives.fileIn(used) === file).map(([, time]) => time);
    return Math.max(...times);
  }
}
