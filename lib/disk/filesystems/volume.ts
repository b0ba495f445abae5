/** What the readers of the three file systems have in common. */
import { printable } from "../../core/errors";

/** A disk as 256-byte sectors, counted from 0. */
export interface SectorReader {
  /** How many the image holds. Those after them read as zeros. */
  readonly sectors: number;
  /** @param neededBytes how much of the sector's start decides which file lies where. All of it, unless given. */
  read(sector: number, neededBytes?: number): Promise<Buffer>;
}

/** Sectors that follow one another. */
export interface Run {
  readonly first: number;
  readonly count: number;
}

/** A file or folder inside a disk image. */
export interface DiskFile {
  /** `GAME.BIN`, `CMDS/dir` in a folder of OS-9, or `3:GAME.BIN` on HDB-DOS's disk 3. */
  readonly name: string;
  readonly bytes: number;
  readonly folder?: true;
  /** The directory does not say properly where the file lies, so it cannot be read. */
  readonly damaged?: true;
}

/** Where an entry of a directory lies. */
export interface EntryPlace {
  readonly sector: number;
  readonly offset: number;
}

export interface Entry extends EntryPlace {
  readonly bytes: Buffer;
}

/** Where one Disk BASIC disk lies in an image. */
export interface FloppyPlace {
  readonly number: number;
  /** Its first sector. */
  readonly start: number;
  readonly granules: number;
  /** Comes before the names of its files. */
  readonly prefix: string;
}

export interface PlacedFile {
  readonly file: DiskFile;
  readonly entry: EntryPlace;
  /** Only a file of Disk BASIC has one. */
  readonly floppy?: FloppyPlace;
  /** Where its bytes are, in order. The last sectors may be unused. */
  readonly runs: readonly Run[];
  /** The sector in which OS-9 describes the file. */
  readonly descriptor?: number;
  /** The bytes at the start of each sector that are not the file's own. */
  readonly linkBytes?: number;
}

/** What a directory says about its disk as a whole. */
export interface DiskFacts {
  readonly system: "basic" | "os9" | "flex" | "unknown";
  readonly label?: string;
  readonly freeBytes?: number;
  readonly totalBytes?: number;
  /** Each formatted disk of an HDB-DOS image. */
  readonly floppies?: readonly { readonly number: number; readonly freeBytes: number }[];
  /** Why files may be missing from the list. */
  readonly problem?: string;
}

export interface Volume extends DiskFacts {
  readonly files: readonly PlacedFile[];
  /** The Disk BASIC disks that a file can be put on. */
  readonly floppyPlaces?: readonly FloppyPlace[];
}

/** A full HDB-DOS image has 256 disks of 72 files, which is 18,432. */
export const MAX_FILES = 20_000;
export const TOO_MANY_FILES = `The disk has more than ${MAX_FILES} files`;

export function damagedFile(name: string, entry: EntryPlace): PlacedFile {
  return { file: { name, bytes: 0, damaged: true }, entry, runs: [] };
}

export function* sectorsOf({ runs }: Pick<PlacedFile, "runs">): Generator<number> {
  for (const { first, count } of runs) for (let sector = first; sector < first + count; sector++) yield sector;
}

/** The entries in one sector of a directory, from the offset `first` on. */
export function entriesOf(sector: number, bytes: Buffer, size: number, first = 0): Entry[] {
  return records(bytes.subarray(first), size).map((bytes, index) => ({ sector, offset: first + index * size, bytes }));
}

/** A listing keeps this, and not the entry itself, which would keep a whole block of the image in memory. */
export function placeOf({ sector, offset }: Entry): EntryPlace {
  return { sector, offset };
}

/** A name that is padded with spaces or zeros. Control characters in it become spaces. */
export function paddedText(bytes: Buffer): string {
  return printable(bytes.toString("latin1")).trimEnd();
}

/** Disk BASIC and FLEX both start a directory entry with 8 bytes of name and 3 of extension. */
export function nameAndExtension(entry: Buffer): string {
  const name = paddedText(entry.subarray(0, 8));
  const extension = paddedText(entry.subarray(8, 11));
  return extension === "" ? name : `${name}.${extension}`;
}

/** Cuts the bytes into records of one size, and leaves out a last one that is incomplete. */
export function records(bytes: Buffer, size: number): Buffer[] {
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, n) => bytes.subarray(n * size, (n + 1) * size));
}
