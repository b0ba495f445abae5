/**
 * The bytes of a DMK image. After a header of 16 bytes come the tracks, with sides in turn. Each has a table of
 * pointers to its sectors' ID fields, and then all that a disk controller would read: gaps, marks, data and CRCs.
 */
import { crc16 } from "./crc";

export const DMK_HEADER_BYTES = 16;
const TABLE_BYTES = 128;
const LONGEST_TRACK = 0x4000;
const WRITE_PROTECTED = 0xff;
/** With either of the last two, a single-density byte is stored once. Otherwise it is stored twice. */
const FLAGS = { oneSide: 0x10, singleDensityOnly: 0x40, ignoreDensity: 0x80 };
const POINTER = { doubleDensity: 0x8000, offset: 0x3fff };
const MARK = { id: 0xfe, data: 0xfb, deletedData: 0xf8 };
/** The mark, the track, the side, the sector's number, its size code and the CRC. */
const ID_BYTES = 7;
const CRC_BYTES = 2;
const LARGEST_SIZE_CODE = 3;
/** A controller looks this far past an ID field for the data mark. */
const LONGEST_GAP = { single: 30, double: 43 };
/** In double density, a CRC also covers the three A1 bytes before the mark. */
const CRC_START = { single: 0xffff, double: crc16(Uint8Array.of(0xa1, 0xa1, 0xa1)) };

export interface DmkHeader {
  readonly writeProtected: boolean;
  readonly tracks: number;
  readonly sides: number;
  readonly trackBytes: number;
  readonly storesSingleDensityTwice: boolean;
}

export interface DmkSector {
  readonly number: number;
  readonly size: number;
  readonly density: "single" | "double";
  /** How many times each byte is stored. */
  readonly copies: number;
  readonly id: Buffer;
  /** Positions in the file: of the ID mark, of the data mark, and just past the data's CRC. */
  readonly idAt: number;
  readonly markAt: number;
  readonly end: number;
}

/** Bytes of the file, and the position at which they start. */
export interface Extract {
  readonly bytes: Buffer;
  readonly start: number;
}

/** DMK has no signature. A file is one if its header fits its size, or if its first pointer leads to an ID mark. */
export function readDmkHeader(head: Buffer, size: number): DmkHeader | undefined {
  const [protect, tracks = 0, , , flags = 0] = head;
  const trackBytes = head.readUInt16LE(2);
  const sides = flags & FLAGS.oneSide ? 1 : 2;
  if (protect !== 0 && protect !== WRITE_PROTECTED) return undefined;
  if (tracks === 0 || trackBytes < TABLE_BYTES || trackBytes > LONGEST_TRACK) return undefined;
  const stored = size - DMK_HEADER_BYTES;
  // Emulators add tracks as they are formatted, so a file may hold fewer than its header says.
  const fitsSize = stored === tracks * sides * trackBytes || (stored % trackBytes === 0 && size % 256 !== 0);
  const firstId = head.readUInt16LE(DMK_HEADER_BYTES) & POINTER.offset;
  const restIsBlank = head.subarray(5, DMK_HEADER_BYTES).every((byte) => byte === 0);
  if (!fitsSize && !(restIsBlank && firstId >= TABLE_BYTES && head[DMK_HEADER_BYTES + firstId] === MARK.id)) {
    return undefined;
  }
  const storesSingleDensityTwice = (flags & (FLAGS.singleDensityOnly | FLAGS.ignoreDensity)) === 0;
  return { writeProtected: protect === WRITE_PROTECTED, tracks, sides, trackBytes, storesSingleDensityTwice };
}

/** The sectors of one side of a track. `refuse` makes the error for one that is not ordinary. */
export function readTrack(
  track: Extract,
  trackNumber: number,
  header: DmkHeader,
  refuse: (problem: string) => Error,
): DmkSector[] {
  const sectors: DmkSector[] = [];
  for (let entry = 0; entry < TABLE_BYTES; entry += 2) {
    const pointer = track.bytes.readUInt16LE(entry);
    if (pointer === 0) break;
    const density = pointer & POINTER.doubleDensity ? "double" : "single";
    const copies = density === "single" && header.storesSingleDensityTwice ? 2 : 1;
    const idAt = track.start + (pointer & POINTER.offset);
    const id = field(track, idAt, ID_BYTES, copies);
    if (idAt < track.start + TABLE_BYTES || id?.[0] !== MARK.id) throw refuse("a pointer that leads to no sector");
    const [, claimedTrack, , number = 0, sizeCode = 0] = id;
    if (crc16(id, CRC_START[density]) !== 0) throw refuse("a sector whose ID has a bad CRC");
    if (claimedTrack !== trackNumber) throw refuse(`a sector that is marked as track ${claimedTrack}`);
    if (sizeCode > LARGEST_SIZE_CODE) throw refuse(`a sector with the size code ${sizeCode}`);
    const sector = findData(track, { number, size: 128 << sizeCode, density, copies, id, idAt });
    if (typeof sector === "string") throw refuse(`${sector} in sector ${number}`);
    if (sectors.some((other) => other.idAt < sector.end && idAt < other.end)) throw refuse("sectors that overlap");
    sectors.push(sector);
  }
  return sectors;
}

/** The sector with the place of its data, or what is wrong with the data. */
function findData(track: Extract, sector: Omit<DmkSector, "markAt" | "end">): DmkSector | string {
  const { density, copies, idAt, size } = sector;
  let problem = "no data";
  // A real drive leaves noise in the gap, so a byte that looks like a mark is one only if the CRC agrees.
  for (let gap = 0; gap <= LONGEST_GAP[density]; gap++) {
    const markAt = idAt + (ID_BYTES + gap) * copies;
    const mark = track.bytes[markAt - track.start] ?? 0;
    if (mark < MARK.deletedData || mark > MARK.data) continue;
    const data = field(track, markAt, 1 + size + CRC_BYTES, copies);
    if (!data) problem = "data that runs past the end of the track";
    else if (crc16(data, CRC_START[density]) !== 0) problem = "a bad CRC";
    else if (mark !== MARK.data) return "a deleted-data mark";
    else return { ...sector, markAt, end: markAt + data.length * copies };
  }
  return problem;
}

/** A copy of the sector's data, or nothing if the file no longer has this sector, whole, in this place. */
export function decodeSector(
  extract: Extract,
  { id, idAt, markAt, size, density, copies }: DmkSector,
): Buffer | undefined {
  const data = field(extract, markAt, 1 + size + CRC_BYTES, copies);
  const isWhole = data?.[0] === MARK.data && crc16(data, CRC_START[density]) === 0;
  return isWhole && field(extract, idAt, ID_BYTES, copies)?.equals(id) ? data.subarray(1, 1 + size) : undefined;
}

/** What to store at `markAt`: the mark, the data and their CRC. */
export function encodeSector(data: Uint8Array, { density, copies }: DmkSector): Buffer {
  const bytes = Buffer.concat([Uint8Array.of(MARK.data), data], 1 + data.length + CRC_BYTES);
  bytes.writeUInt16BE(crc16(bytes.subarray(0, -CRC_BYTES), CRC_START[density]), bytes.length - CRC_BYTES);
  return Buffer.from(Array.from(bytes).flatMap((byte) => Array<number>(copies).fill(byte)));
}

/** `length` bytes from a position in the file, each taken once. Gives nothing if they are not all in the extract. */
function field({ bytes, start }: Extract, at: number, length: number, copies: number): Buffer | undefined {
  const from = at - start;
  if (from + length * copies > bytes.length) return undefined;
  const taken = Buffer.alloc(length);
  for (let index = 0; index < length; index++) taken[index] = bytes[from + index * copies] ?? 0;
  return taken;
}
