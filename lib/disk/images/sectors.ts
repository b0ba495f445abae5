import { show, SignalboxError } from "../../core/errors";
import type { FileWork } from "../file-work";
import type { OpenFile } from "./open-file";

/** Where one format keeps its sectors in the file. Offsets count from sector 0, as if every track were full. */
export interface Sectors {
  /** The bytes of sector data in a file of this size. */
  size(fileSize: number): number;
  readonly canGrow: boolean;
  /** Returns the number of bytes read, which is short only at the end of the disk. */
  read(into: Uint8Array, offset: number): FileWork<number>;
  /** `oldSize` is the bytes of sector data before the write. */
  write(data: Uint8Array, offset: number, oldSize: number): FileWork<void>;
  /** Throws if this part of the disk has a sector that the file has no place for. */
  checkPresent?(offset: number, end: number): void;
}

/** Sectors that simply follow one another behind a header, as in raw, JVC and VDK images. */
export function plainSectors(file: OpenFile, headerBytes: number): Sectors {
  return {
    canGrow: true,
    size: (fileSize) => Math.max(0, fileSize - headerBytes),
    read: (into, offset) => file.read(into, headerBytes + offset),
    write: (data, offset, oldSize) => file.write(data, headerBytes + offset, headerBytes + oldSize),
  };
}

/** A double-density FLEX disk has a single-density track 0, with fewer sectors than its other tracks. */
export function shortTrackError(name: string): SignalboxError {
  return new SignalboxError("limit", `Track 0 of ${show(name)} is shorter than the others, and has no such sector`, {
    reason: "past-end",
  });
}
