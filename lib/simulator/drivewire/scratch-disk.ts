/** The one image that the simulated Color Computer writes to. It makes it, and marks it as its own in sector 0. */
import { readFile } from "node:fs/promises";
import type { DriveSet } from "../../disk/drive-set";
import { files, LANES, runAsync } from "../../disk/file-work";
import { Directory } from "../../disk/filesystems/directory";
import { DIRECTORY_SECTOR, ENTRY, GRANULE, GRANULE_BYTES, TABLE_SECTOR } from "../../disk/filesystems/disk-basic";
import { nameAndExtension } from "../../disk/filesystems/volume";
import type { ServedFolder } from "../../disk/folder";
import { SECTOR_BYTES } from "../../disk/images/image-format";
import { hasOverlayFile } from "../../disk/overlay/overlay-file";
import { isInAnyDrive } from "../../disk/sharing";
import { FLOPPY_SECTORS } from "../../drivewire/opcodes";
import { diaryNumber } from "../diary";

export const SCRATCH_DISK = "simulator-scratch.dsk";
export const MARK = Buffer.from("Scratch disk of Signalbox's simulated Color Computer");

const FULL_GRANULE = GRANULE.last + 9;
/** They lie one after the other from the start of the disk. The first holds the mark. */
const FILES = [
  { name: "SAVED   DAT", type: 1, granules: 3 },
  { name: "GAME    BIN", type: 2, granules: 13 },
  { name: "ROSTER  DAT", type: 1, granules: 8 },
  { name: "TRAINS  BIN", type: 2, granules: 10 },
];

/** The sectors that give the scratch disk a Disk BASIC directory, by their numbers. */
export function scratchDirectory(): Map<number, Buffer> {
  const table = Buffer.alloc(SECTOR_BYTES, GRANULE.free);
  const directory = Buffer.alloc(SECTOR_BYTES, 0xff);
  let granule = 0;
  for (const [index, { name, type, granules }] of FILES.entries()) {
    const entry = directory.subarray(index * ENTRY.bytes, (index + 1) * ENTRY.bytes).fill(0);
    entry.write(name, "latin1");
    entry[ENTRY.type] = type;
    entry[ENTRY.firstGranule] = granule;
    entry.writeUInt16BE(SECTOR_BYTES, ENTRY.lastSectorBytes);
    for (let left = granules; left > 0; left--, granule++) table[granule] = left > 1 ? granule + 1 : FULL_GRANULE;
  }
  return new Map([
    [TABLE_SECTOR, table],
    [DIRECTORY_SECTOR, directory],
  ]);
}

/** Ejects and deletes the scratch disk, unless somebody has put a file on it or the settings name it. */
export async function clearScratchDisk(drives: DriveSet, folder: ServedFolder): Promise<void> {
  const location = await folder.findAsync(SCRATCH_DISK).catch(() => undefined);
  if (!location || folder.readOnly || (await runAsync(hasOverlayFile(location)))) return;
  if (!(await holdsOnlyOwnFiles(location.path))) return;
  if (drives.configured().some(({ file }) => file.toLowerCase() === SCRATCH_DISK)) return;
  for (const { drive } of drives.snapshot(location)) await drives.eject(drive);
  if (!isInAnyDrive(location.path)) await runAsync(files.remove(location.path));
}

async function holdsOnlyOwnFiles(path: string): Promise<boolean> {
  if ((await runAsync(files.stat(path))).size > FLOPPY_SECTORS * SECTOR_BYTES) return false;
  const image = await LANES.browsing(() => readFile(path));
  if (!image.subarray(0, MARK.length).equals(MARK)) return false;
  const directory = await Directory.read({
    sectors: FLOPPY_SECTORS,
    read: (sector) => Promise.resolve(Buffer.concat([image.subarray(sector * SECTOR_BYTES)], SECTOR_BYTES)),
  });
  const sizes = new Map(
    FILES.map(({ name, granules }) => [nameAndExtension(Buffer.from(name)), granules * GRANULE_BYTES]),
  );
  return directory.files().every((file) => sizes.get(file.name) === file.bytes || diaryNumber(file) !== undefined);
}
