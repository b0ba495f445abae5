import { DIRECTORY_SECTOR, ENTRY, GRANULE, TABLE_SECTOR } from "../../disk/filesystems/disk-basic";
import { SECTOR_BYTES } from "../../disk/images/image-format";

const FULL_GRANULE = GRANULE.last + 9;
/** They lie one after the other from the start of the disk. The simulated computer writes only within the first. */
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
