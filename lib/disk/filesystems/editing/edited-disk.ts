/** What the writers of the three file systems have in common. They work in memory, and never touch an image. */
import { setImmediate as letOthersRun } from "node:timers/promises";
import { show, SignalboxError } from "../../../core/errors";
import { SECTOR_BYTES } from "../../images/image-format";
import type { DateAndTime } from "../../local-time";
import type { PlacedFile, SectorReader } from "../volume";
import type { FileType } from "./file-types";

/** How many sectors are filled before the rest of Node-RED gets a turn. */
const SECTORS_PER_TURN = 512;

/** A disk with changes laid over it. */
export class EditedDisk implements SectorReader {
  /** The new bytes, by sector. */
  readonly changes = new Map<number, Buffer>();
  sectors: number;
  readonly #disk: SectorReader;

  constructor(disk: SectorReader) {
    this.#disk = disk;
    this.sectors = disk.sectors;
  }

  async read(sector: number): Promise<Buffer> {
    return this.changes.get(sector) ?? this.#disk.read(sector);
  }

  /** The sector's bytes, to be changed in place. */
  async edit(sector: number): Promise<Buffer> {
    return this.changes.get(sector) ?? this.replace(sector, await this.#disk.read(sector));
  }

  /** Like `replace`, for each of many sectors. */
  async replaceAll(sectors: readonly number[], partsOf: (index: number) => Uint8Array[]): Promise<void> {
    for (const [index, sector] of sectors.entries()) {
      this.replace(sector, ...partsOf(index));
      if ((index + 1) % SECTORS_PER_TURN === 0) await letOthersRun();
    }
  }

  /** Gives the sector these bytes, with zeros after them. */
  replace(sector: number, ...parts: Uint8Array[]): Buffer {
    const bytes = Buffer.concat(parts.length > 0 ? parts : [Buffer.alloc(0)], SECTOR_BYTES);
    this.changes.set(sector, bytes);
    this.sectors = Math.max(this.sectors, sector + 1);
    return bytes;
  }
}

export interface NewFile {
  readonly name: string;
  readonly data: Buffer;
  readonly type: FileType | undefined;
  readonly date: DateAndTime;
}

/** Changes the files of one file system. Each call throws if it finds the disk's own records at odds. */
export interface FileSystemEditor {
  /** Gives the name as the directory will list it. No file may have that name yet. */
  add(file: NewFile): Promise<string>;
  remove(file: PlacedFile): Promise<void>;
}

/** One of the data's pieces of this size. The last may be shorter. */
export function piece(data: Buffer, size: number, index: number): Buffer {
  return data.subarray(index * size, (index + 1) * size);
}

/** The data in pieces of one size. */
export function pieces(data: Buffer, size: number): Buffer[] {
  return Array.from({ length: Math.ceil(data.length / size) }, (_, n) => piece(data, size, n));
}

export function damagedError(problem: string): SignalboxError {
  const advice = "If the computer has a file open, close it. Otherwise repair the disk there";
  return new SignalboxError("bad-file", `The disk was left alone, because ${problem}. ${advice}`, {
    reason: "damaged",
  });
}

export function fullError({ name, data }: NewFile, freeBytes: number): SignalboxError {
  const message = `The disk is too full for ${show(name)}, which has ${data.length} bytes: ${freeBytes} are free`;
  return new SignalboxError("limit", message, { reason: "disk-full" });
}

export function directoryFullError(): SignalboxError {
  return new SignalboxError("limit", "The disk's directory is full: delete a file first", { reason: "disk-full" });
}

export function protectedError({ file }: PlacedFile, why: string): SignalboxError {
  return new SignalboxError("refused", `${show(file.name)} was left alone, because ${why}`, { reason: "protected" });
}
