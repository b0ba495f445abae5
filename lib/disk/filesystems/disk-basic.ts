/**
 * Disk BASIC (RS-DOS). Space is given out in granules of half a track. Track 17 has none: it holds the directory, and a
 * table with a byte for each granule that says which comes next in the file. HDB-DOS puts many such disks in one image.
 */
import { SECTOR_BYTES } from "../images/image-format";
import { damagedFile, nameAndExtension, records } from "./volume";
import type { PlacedFile, Run, SectorReader, Volume } from "./volume";

const TRACK_SECTORS = 18;
const DIRECTORY_TRACK = 17;
const GRANULE_SECTORS = 9;
const GRANULE_BYTES = GRANULE_SECTORS * SECTOR_BYTES;
const USUAL_TRACKS = 35;
/** Patched ROMs use the whole of a longer disk. */
const LONGER_TRACKS = [40, 80];
const HDBDOS_DISKS = 256;

export const TABLE_SECTOR = DIRECTORY_TRACK * TRACK_SECTORS + 1;
export const DIRECTORY_SECTOR = TABLE_SECTOR + 1;
const DIRECTORY_SECTORS = 9;

/** In the table. A file's last granule has `last` plus the number of its sectors that are used. */
export const GRANULE = { free: 0xff, last: 0xc0 };
/** Offsets in a directory entry. */
export const ENTRY = { bytes: 32, type: 11, firstGranule: 13, lastSectorBytes: 14 };
/** In the first byte of an entry. No file comes after one that was never used. */
const DELETED = 0x00;
const NEVER_USED = 0xff;
const HIGHEST_TYPE = 3;

interface Floppy {
  /** Its first sector in the image. */
  readonly start: number;
  readonly table: Buffer;
  readonly entries: readonly Buffer[];
}

/** @param start where the first disk begins: HDB-DOS's disks may follow an OS-9 volume. */
export async function readDiskBasic(disk: SectorReader, start = 0): Promise<Volume | undefined> {
  const longer = start === 0 ? LONGER_TRACKS.find((tracks) => tracks * TRACK_SECTORS === disk.sectors) : undefined;
  const tracks = longer ?? USUAL_TRACKS;
  const files: PlacedFile[] = [];
  const floppies: { number: number; freeBytes: number }[] = [];
  let totalBytes = 0;
  for (let number = 0; number < (longer ? 1 : HDBDOS_DISKS); number++) {
    const floppy = await readFloppy(disk, start + number * tracks * TRACK_SECTORS, tracks);
    if (!floppy) continue;
    const prefix = floppy.start === 0 ? "" : `${number}:`;
    files.push(...floppy.entries.map((entry) => place(prefix + nameAndExtension(entry), entry, floppy)));
    floppies.push({ number, freeBytes: floppy.table.filter((next) => next === GRANULE.free).length * GRANULE_BYTES });
    totalBytes += floppy.table.length * GRANULE_BYTES;
  }
  if (floppies.length === 0) return undefined;
  const freeBytes = floppies.reduce((sum, floppy) => sum + floppy.freeBytes, 0);
  const isHdbDos = start > 0 || floppies.some(({ number }) => number > 0);
  return { system: "basic", files, freeBytes, totalBytes, ...(isHdbDos && { floppies }) };
}

/** Nothing on a disk says that it is Disk BASIC's, so this goes by whether its table and most entries make sense. */
async function readFloppy(disk: SectorReader, start: number, tracks: number): Promise<Floppy | undefined> {
  const granules = (tracks - 1) * 2;
  const table = (await disk.read(start + TABLE_SECTOR)).subarray(0, granules);
  const isMark = (next: number): boolean => next === GRANULE.free || usedInLast(next) !== undefined;
  const senseless = table.filter((next) => next >= granules && !isMark(next));
  if (!table.some(isMark) || senseless.length > granules / 8) return undefined;
  const floppy = { start, table, entries: await readEntries(disk, start) };
  // A strange type is not enough: ToolShed gives one to an empty file.
  const odd = floppy.entries.filter(
    (entry) => entry.readUInt8(ENTRY.type) > HIGHEST_TYPE && place("", entry, floppy).file.damaged,
  );
  return odd.length > floppy.entries.length / 2 ? undefined : floppy;
}

async function readEntries(disk: SectorReader, start: number): Promise<Buffer[]> {
  const entries: Buffer[] = [];
  for (let index = 0; index < DIRECTORY_SECTORS; index++) {
    for (const entry of records(await disk.read(start + DIRECTORY_SECTOR + index), ENTRY.bytes)) {
      if (entry[0] === NEVER_USED) return entries;
      if (entry[0] !== DELETED) entries.push(entry);
    }
  }
  return entries;
}

function place(name: string, entry: Buffer, { start, table }: Floppy): PlacedFile {
  const lastSectorBytes = entry.readUInt16BE(ENTRY.lastSectorBytes);
  const runs: Run[] = [];
  let granule = entry.readUInt8(ENTRY.firstGranule);
  // A chain that has more granules than the disk goes round in a loop.
  while (granule < table.length && runs.length < table.length && lastSectorBytes <= SECTOR_BYTES) {
    const isAfterDirectory = granule >= DIRECTORY_TRACK * 2;
    const first = start + granule * GRANULE_SECTORS + (isAfterDirectory ? TRACK_SECTORS : 0);
    runs.push({ first, count: GRANULE_SECTORS });
    granule = table.readUInt8(granule);
    const used = usedInLast(granule);
    if (used === undefined) continue;
    const lastBytes = used === 0 ? 0 : (used - 1) * SECTOR_BYTES + lastSectorBytes;
    return { file: { name, bytes: (runs.length - 1) * GRANULE_BYTES + lastBytes }, runs };
  }
  return damagedFile(name);
}

/** How many of a granule's sectors are used, if its byte in the table says that it ends a file. */
function usedInLast(next: number): number | undefined {
  const used = next - GRANULE.last;
  return used >= 0 && used <= GRANULE_SECTORS ? used : undefined;
}
