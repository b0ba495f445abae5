/** The shape of a FLEX disk: 256-byte sectors, each starting with the track and sector of the next in its chain. */
import { SECTOR_BYTES } from "../../disk/images/image-format";

/** The system information record, counted from 0. */
export const SYSTEM_RECORD = 2;

const LABEL_AT = 0x10;
const LABEL_BYTES = 11;
const FREE_CHAIN_AT = 0x1d;
const LAST_TRACK_AT = 0x26;
const SECTORS_PER_TRACK_AT = 0x27;
/** FLEX itself counts sectors from 1. */
const FIRST_DIRECTORY_SECTOR = 5;

export interface FlexGeometry {
  readonly tracks: number;
  readonly sectorsPerTrack: number;
}

/** A formatted, empty disk: the directory on track 0, and every other track in the chain of free sectors. */
export function blankFlexDisk(label: string, { tracks, sectorsPerTrack }: FlexGeometry): Buffer {
  const sectors = tracks * sectorsPerTrack;
  const image = Buffer.alloc(sectors * SECTOR_BYTES);
  for (let next = FIRST_DIRECTORY_SECTOR; next < sectors; next++) {
    const link = [Math.floor(next / sectorsPerTrack), (next % sectorsPerTrack) + 1];
    if (next !== sectorsPerTrack) image.set(link, (next - 1) * SECTOR_BYTES);
  }
  const record = image.subarray(SYSTEM_RECORD * SECTOR_BYTES);
  const free = sectors - sectorsPerTrack;
  record.write(label, LABEL_AT, LABEL_BYTES, "latin1");
  record.set([1, 1, tracks - 1, sectorsPerTrack, free >> 8, free & 0xff], FREE_CHAIN_AT);
  record[LAST_TRACK_AT] = tracks - 1;
  record[SECTORS_PER_TRACK_AT] = sectorsPerTrack;
  return image;
}

export function labelOf(systemRecord: Buffer): string {
  return systemRecord.toString("latin1", LABEL_AT, LABEL_AT + LABEL_BYTES).replace(/\0.*/s, "");
}
