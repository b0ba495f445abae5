/**
 * FLEX. The directory, each file and the free space are chains: a sector starts with the track and sector of the next.
 * FLEX counts sectors from 1, and track 0 sector 0 ends a chain.
 */
import { SECTOR_BYTES } from "../images/image-format";
import { damagedFile, entriesOf, MAX_FILES, nameAndExtension, paddedText, placeOf, TOO_MANY_FILES } from "./volume";
import type { Entry, PlacedFile, Run, SectorReader, Volume } from "./volume";

/** The system information record and the start of the directory, counted from 0. */
export const SYSTEM_RECORD = 2;
export const DIRECTORY_SECTOR = 4;
/** Offsets in the system information record, and in a directory entry. */
export const RECORD = {
  label: 0x10,
  labelEnd: 0x1b,
  firstFree: 0x1d,
  free: 0x21,
  date: 0x23,
  lastTrack: 0x26,
  trackSectors: 0x27,
};
export const ENTRY = { first: 16, bytes: 24, attributes: 11, start: 13, sectors: 17, date: 21 };
/** A sector's link and its record number come before its data. */
export const LINK_BYTES = 4;
const NEXT_BYTES = 2;
export const DATA_BYTES = SECTOR_BYTES - LINK_BYTES;
/** In the first byte of an entry. No file comes after one that was never used. */
export const NEVER_USED = 0x00;
export const DELETED_BIT = 0x80;

/** Reads the track and sector at an offset as one sector number. */
type LinkReader = (bytes: Buffer, at: number) => number | "end" | "broken";

export async function readFlex(disk: SectorReader): Promise<Volume | undefined> {
  const record = await disk.read(SYSTEM_RECORD);
  const tracks = record.readUInt8(RECORD.lastTrack) + 1;
  const trackSectors = record.readUInt8(RECORD.trackSectors);
  const free = record.readUInt16BE(RECORD.free);
  const sectors = tracks * trackSectors;
  const link = linkReader(record);
  // An image that lacks sectors may lack them on track 0, which would put every later sector in another place.
  const fitsImage = tracks > 1 && trackSectors > DIRECTORY_SECTOR && sectors <= disk.sectors;
  if (!fitsImage || free > sectors || link(record, RECORD.firstFree) === "broken") return undefined;
  const { entries, problem } = await readEntries(disk, link);
  const files: PlacedFile[] = [];
  for (const entry of entries) files.push(await place(disk, link, entry));
  return {
    system: "flex",
    label: labelOf(record),
    files,
    freeBytes: free * DATA_BYTES,
    totalBytes: (sectors - trackSectors) * DATA_BYTES,
    ...(problem !== undefined && { problem }),
  };
}

export function linkReader(systemRecord: Buffer): LinkReader {
  const lastTrack = systemRecord.readUInt8(RECORD.lastTrack);
  const trackSectors = systemRecord.readUInt8(RECORD.trackSectors);
  return (bytes, at) => {
    const [track, sector] = [bytes.readUInt8(at), bytes.readUInt8(at + 1)];
    if (track === 0 && sector === 0) return "end";
    return track <= lastTrack && sector >= 1 && sector <= trackSectors ? track * trackSectors + sector - 1 : "broken";
  };
}

export function labelOf(systemRecord: Buffer): string {
  return paddedText(systemRecord.subarray(RECORD.label, RECORD.labelEnd));
}

async function readEntries(disk: SectorReader, link: LinkReader): Promise<{ entries: Entry[]; problem?: string }> {
  const entries: Entry[] = [];
  const seen = new Set<number>();
  let next: ReturnType<LinkReader> = DIRECTORY_SECTOR;
  while (next !== "end") {
    if (next === "broken" || seen.has(next)) return { entries, problem: "The directory's chain of sectors is damaged" };
    seen.add(next);
    const sector = await disk.read(next);
    for (const entry of entriesOf(next, sector, ENTRY.bytes, ENTRY.first)) {
      if (entry.bytes[0] === NEVER_USED) return { entries };
      if (entry.bytes.readUInt8(0) & DELETED_BIT) continue;
      if (entries.length >= MAX_FILES) return { entries, problem: TOO_MANY_FILES };
      entries.push(entry);
    }
    next = link(sector, 0);
  }
  return { entries };
}

/** A file is sound if its chain ends after just as many sectors as its entry says. */
async function place(disk: SectorReader, link: LinkReader, found: Entry): Promise<PlacedFile> {
  const entry = found.bytes;
  const name = nameAndExtension(entry);
  const sectors = entry.readUInt16BE(ENTRY.sectors);
  const chain = new Set<number>();
  let next = link(entry, ENTRY.start);
  while (typeof next === "number" && chain.size < sectors && !chain.has(next)) {
    chain.add(next);
    next = link(await disk.read(next, NEXT_BYTES), 0);
  }
  if (next !== "end" || chain.size < sectors) return damagedFile(name, placeOf(found));
  const runs = Array.from(chain, (first): Run => ({ first, count: 1 }));
  return { file: { name, bytes: sectors * DATA_BYTES }, entry: placeOf(found), runs, linkBytes: LINK_BYTES };
}
