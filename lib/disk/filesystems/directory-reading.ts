import { show, SignalboxError } from "../../core/errors";
import type { SectorTransfer } from "../drive";
import type { DriveSet } from "../drive-set";
import { SECTOR_BYTES } from "../images/image-format";
import { Directory } from "./directory";
import { DriveSectors } from "./drive-sectors";
import type { SectorReader } from "./volume";

/**
 * One reading of a drive's directory, made while the computer goes on using the disk. It keeps the bytes that it relied
 * on, and is outdated as soon as the computer writes other bytes there, or reads other bytes from there.
 */
export class DirectoryReading {
  /** Rejects if the disk cannot be read, or the reading is outdated before it ends. */
  readonly finished: Promise<Directory>;
  readonly #drives: DriveSet;
  readonly #drive: number;
  /** By sector, as Latin-1 text, which takes far less memory than a Buffer for each. */
  readonly #reliedOn = new Map<number, string>();
  /** The sectors written while the directory was being read, each with the number of its last transfer. */
  readonly #writtenMeanwhile = new Map<number, number>();
  readonly #sectors: DriveSectors;
  #directory: Directory | undefined;
  #trueFrom = 0;
  #isOutdated = false;

  constructor(drives: DriveSet, drive: number) {
    this.#drives = drives;
    this.#drive = drive;
    this.#sectors = new DriveSectors(drives, drive, 0);
    this.finished = this.#readDirectory();
  }

  get isFinished(): boolean {
    return this.#directory !== undefined;
  }

  get isOutdated(): boolean {
    return this.#isOutdated;
  }

  get sectorsRead(): number {
    return this.#reliedOn.size;
  }

  /** Whether the directory was written to while it was being read. */
  get sawWrites(): boolean {
    return this.#trueFrom > 0;
  }

  outdate(): void {
    this.#isOutdated = true;
  }

  /** Takes each of the computer's transfers on this drive. `number` counts them, from 1. */
  notice({ op, offset, data }: SectorTransfer, number: number): void {
    for (let at = 0; at < data.length; at += SECTOR_BYTES) {
      const sector = Math.floor((offset + at) / SECTOR_BYTES);
      const known = this.#reliedOn.get(sector) ?? "";
      // Corsham's 128-byte sectors may start in the middle of one of ours.
      const within = offset % SECTOR_BYTES;
      for (let index = 0; index < Math.min(known.length - within, data.length); index++) {
        if (known.charCodeAt(within + index) !== data[at + index]) this.#isOutdated = true;
      }
      if (op === "read") continue;
      this.#sectors.forget(sector);
      if (this.isFinished) continue;
      this.#writtenMeanwhile.set(sector, number);
      // We may have read the new bytes just before we were told of their write.
      if (known !== "") this.#trueFrom = number;
    }
    if (op === "write") this.#sectors.bytes = Math.max(this.#sectors.bytes, offset + data.length);
  }

  /** The one file that the bytes of a transfer belonged to, if this reading was already true at that transfer. */
  nameOf({ offset, data }: SectorTransfer, number: number): string | undefined {
    if (number < this.#trueFrom) return undefined;
    const first = Math.floor(offset / SECTOR_BYTES);
    const name = this.#directory?.nameAt(first);
    for (let sector = first + 1; sector * SECTOR_BYTES < offset + data.length; sector++) {
      if (this.#directory?.nameAt(sector) !== name) return undefined;
    }
    return name;
  }

  async readFile(name: string): Promise<Buffer> {
    const directory = await this.finished;
    return directory.readFile(this.#reader(), name).finally(() => this.#sectors.forgetAll());
  }

  async #readDirectory(): Promise<Directory> {
    // A reading starts in the middle of a sector request, which must be answered first.
    await new Promise(setImmediate);
    this.#checkCurrent();
    const info = await this.#drives.infoAsync(this.#drive);
    if (!info?.ready) throw new SignalboxError("not-found", this.#drives.explain(this.#drive));
    this.#sectors.bytes = info.bytes;
    try {
      const directory = await Directory.read(this.#reader());
      this.#checkCurrent();
      return (this.#directory = directory);
    } finally {
      this.#sectors.forgetAll();
      this.#writtenMeanwhile.clear();
    }
  }

  #reader(): SectorReader {
    return {
      sectors: this.#sectors.sectors,
      read: (sector, neededBytes = SECTOR_BYTES) => this.#readSector(sector, neededBytes),
    };
  }

  async #readSector(sector: number, neededBytes: number): Promise<Buffer> {
    const written = this.#writtenMeanwhile.get(sector);
    const bytes = await this.#sectors.read(sector);
    // If it was written while we waited, there is no telling whether these are the old bytes or the new.
    if (this.#writtenMeanwhile.get(sector) !== written) this.#isOutdated = true;
    this.#checkCurrent();
    this.#trueFrom = Math.max(this.#trueFrom, written ?? 0);
    const known = this.#reliedOn.get(sector) ?? "";
    if (neededBytes > known.length) this.#reliedOn.set(sector, bytes.toString("latin1", 0, neededBytes));
    return bytes;
  }

  #checkCurrent(): void {
    if (!this.#isOutdated) return;
    const disk = show(this.#drives.fileIn(this.#drive) ?? `Drive ${this.#drive}`);
    throw new SignalboxError("refused", `${disk} changed while it was being read: ask again`, { reason: "changed" });
  }
}
