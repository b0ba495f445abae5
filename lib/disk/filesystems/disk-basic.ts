/**
 * Disk BASIC (RS-DOS). Space is given out in granules of half a track. Track 17 has none: it holds the directory, and a
 * table with a byte for each granule that says which comes next in the file. HDB-DOS puts many such disks in one image.
 */
import { SECTOR_BYTES } from "../images/image-format";
import { damagedFile, entriesOf, nameAndExtension, placeOf } from "./volume";
import type { Entry, FloppyPlace, PlacedFile, Run, SectorReader, Volume } from "./volume";

const TRACK_SECTORS = 18;
export const DIRECTORY_TRACK = 17;
const GRANULE_SECTORS = 9;
export const GRANULE_BYTES = GRANULE_SECTORS * SECTOR_BYTES;
const USUAL_TRACKS = 35;
/** Patched ROMs use the whole of a longer disk. */
const LONGER_TRACKS = [40, 80];
const HDBDOS_DISKS = 256;

export const TABLE_SECTOR = DIRECTORY_TRACK * TRACK_SECTORS + 1;
export const DIRECTORY_SECTOR = TABLE_SECTOR + 1;
export const DIRECTORY_SECTORS = 9;

/** In the table. A file's last granule has `last` plus the number of its sectors that are used. */
export const GRANULE = { free: 0xff, last: 0xc0 };
/** Offsets in a directory entry. */
export const ENTRY = { bytes: 32, type: 11, ascii: 12, firstGranule: 13, lastSectorBytes: 14 };
/** In the first byte of an entry. No file comes after one that was never used. */
export const DELETED = 0x00;
export const NEVER_USED = 0xff;
const HIGHEST_TYPE = 3;

/** Block graphics, or nothing but blanks. */
const NO_PLAIN_NAME = /[\x80-\xff]|^[^!-~]*$/;

interface Floppy {
  readonly place: FloppyPlace;
  readonly table: Buffer;
}

/** @param start where the first disk begins: HDB-DOS's disks may follow an OS-9 volume. */
export async function readDiskBasic(disk: SectorReader, start = 0): Promise<Volume | undefined> {
  const longer = start === 0 ? LONGER_TRACKS.find((tracks) => tracks * TRACK_SECTORS === disk.sectors) : undefined;
  const tracks = longer ?? USUAL_TRACKS;
  const files: PlacedFile[] = [];
  const floppies: { number: number; freeBytes: number }[] = [];
  const floppyPlaces: FloppyPlace[] = [];
  for (let number = 0; number < (longer ? 1 : HDBDOS_DISKS); number++) {
    const floppy = await readTable(disk, number, start + number * tracks * TRACK_SECTORS, tracks);
    const found = makesSense(floppy.table) && (await readFiles(disk, floppy));
    if (!found) continue;
    files.push(...found);
    floppies.push({ number, freeBytes: floppy.table.filter((next) => next === GRANULE.free).length * GRANULE_BYTES });
    floppyPlaces.push(floppy.place);
  }
  if (floppies.length === 0) return undefined;
  const freeBytes = floppies.reduce((sum, floppy) => sum + floppy.freeBytes, 0);
  const totalBytes = floppyPlaces.reduce((sum, { granules }) => sum + granules * GRANULE_BYTES, 0);
  const isHdbDos = start > 0 || floppies.some(({ number }) => number > 0);
  return { system: "basic", files, freeBytes, totalBytes, floppyPlaces, ...(isHdbDos && { floppies }) };
}

/** The BASIC files on a floppy that is OS-9's too. Its table may mark OS-9's granules with any value at all. */
export async function readSharedFloppy(disk: SectorReader): Promise<PlacedFile[]> {
  const files = await readFiles(disk, await readTable(disk, 0, 0, USUAL_TRACKS));
  return (files ?? []).filter(({ file }) => file.bytes > 0 && /^[!-~][ -~]*$/.test(file.name));
}

export function granuleStart(granule: number): number {
  return granule * GRANULE_SECTORS + (granule >= DIRECTORY_TRACK * 2 ? TRACK_SECTORS : 0);
}

export function isOnDirectoryTrack(sector: number): boolean {
  return Math.floor(sector / TRACK_SECTORS) === DIRECTORY_TRACK;
}

async function readTable(disk: SectorReader, number: number, start: number, tracks: number): Promise<Floppy> {
  const place = { number, start, granules: (tracks - 1) * 2, prefix: start === 0 ? "" : `${number}:` };
  return { place, table: (await disk.read(start + TABLE_SECTOR)).subarray(0, place.granules) };
}

/** Nothing on a disk says that it is Disk BASIC's, so that goes by whether its table and most entries make sense. */
function makesSense(table: Buffer): boolean {
  const isMark = (next: number): boolean => next === GRANULE.free || usedInLast(next) !== undefined;
  const senseless = table.filter((next) => next >= table.length && !isMark(next));
  return table.some(isMark) && senseless.length <= table.length / 8;
}

/** Gives nothing if the entries make no sense. */
async function readFiles(disk: SectorReader, floppy: Floppy): Promise<PlacedFile[] | undefined> {
  const all = (await readEntries(disk, floppy.place.start)).map((entry) => ({
    placed: place(entry, floppy),
    isPlain: !NO_PLAIN_NAME.test(entry.bytes.toString("latin1", 0, ENTRY.type)),
    hasOddType: entry.bytes.readUInt8(ENTRY.type) > HIGHEST_TYPE,
  }));
  const plainStarts = new Set(all.filter(({ isPlain }) => isPlain).map(({ placed }) => placed.runs[0]?.first));
  // Some disks draw a picture in DIR with entries that own no granules, or that borrow those of a real file.
  const files = all.filter(
    ({ placed, isPlain }) => isPlain || (!placed.file.damaged && !plainStarts.has(placed.runs[0]?.first)),
  );
  const judged = files.some(({ placed, isPlain }) => isPlain && placed.file.bytes > 0) ? files : all;
  // A strange type is not enough: ToolShed gives one to an empty file.
  const odd = judged.filter(({ placed, hasOddType }) => hasOddType && placed.file.damaged);
  return odd.length > judged.length / 2 ? undefined : files.map(({ placed }) => placed);
}

async function readEntries(disk: SectorReader, start: number): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (let index = 0; index < DIRECTORY_SECTORS; index++) {
    const sector = start + DIRECTORY_SECTOR + index;
    for (const entry of entriesOf(sector, await disk.read(sector), ENTRY.bytes)) {
      if (entry.bytes[0] === NEVER_USED) return entries;
      if (entry.bytes[0] !== DELETED) entries.push(entry);
    }
  }
  return entries;
}

function place(entry: Entry, { place: floppy, table }: Floppy): PlacedFile {
  const name = floppy.prefix + nameAndExtension(entry.bytes);
  const lastSectorBytes = entry.bytes.readUInt16BE(ENTRY.lastSectorBytes);
  const runs: Run[] = [];
  let granule = entry.bytes.readUInt8(ENTRY.firstGranule);
  // A chain that has more granules than the disk goes round in a loop.
  while (granule < table.length && runs.length < table.length && lastSectorBytes <= SECTOR_BYTES) {
    runs.push({ first: floppy.start + granuleStart(granule), count: GRANULE_SECTORS });
    granule = table.readUInt8(granule);
    const used = usedInLast(granule);
    if (used === undefined) continue;
    const lastBytes = used === 0 ? 0 : (used - 1) * SECTOR_BYTES + lastSectorBytes;
    const bytes = (runs.length - 1) * GRANULE_BYTES + lastBytes;
    return { file: { name, bytes }, entry: placeOf(entry), floppy, runs };
  }
  return damagedFile(name, placeOf(entry));
}

/** How many of a granule's sectors are used, if its byte in the table says that it ends a file. */
function usedInLast(next: number): number | undefined {
  const used = next - GRANULE.last;
  return used >= 0 && used <= GRANULE_SECTORS ? used : undefined;
}
