/** The simulated computer's practice disk. `lib/disk/filesystems/flex.ts` describes the format. */
import { DIRECTORY_SECTOR, ENTRY, RECORD, SYSTEM_RECORD } from "../../disk/filesystems/flex";
import { SECTOR_BYTES } from "../../disk/images/image-format";

export const PRACTICE_LABEL = "SIGNALBOX";
export const GEOMETRY = { tracks: 35, sectorsPerTrack: 10 };
/** Each file fills whole tracks. All other tracks, except the directory's track 0, are free. */
const FILES = [
  { name: "ROSTER", extension: "TXT", tracks: [2, 3] },
  { name: "TIMES", extension: "TXT", tracks: [4, 5, 6] },
  { name: "FREIGHT", extension: "DAT", tracks: [7, 8, 9, 10] },
];

export function practiceDisk(): Buffer {
  const { tracks, sectorsPerTrack } = GEOMETRY;
  const image = Buffer.alloc(tracks * sectorsPerTrack * SECTOR_BYTES);
  const from = (sector: number): Buffer => image.subarray(sector * SECTOR_BYTES);
  const sectorsOf = (track: number): number[] =>
    [...Array(sectorsPerTrack).keys()].map((n) => track * sectorsPerTrack + n);
  const address = (sector = 0): number[] => [Math.floor(sector / sectorsPerTrack), (sector % sectorsPerTrack) + 1];
  /** Links the sectors, and returns the six bytes that describe a chain: its first sector, its last and its length. */
  const chain = (sectors: number[]): number[] => {
    for (const [index, sector] of sectors.slice(0, -1).entries()) from(sector).set(address(sectors[index + 1]));
    return [...address(sectors[0]), ...address(sectors.at(-1)), sectors.length >> 8, sectors.length & 0xff];
  };

  chain(sectorsOf(0).slice(DIRECTORY_SECTOR));
  for (const [index, file] of FILES.entries()) {
    const entry = from(DIRECTORY_SECTOR).subarray(ENTRY.first + index * ENTRY.bytes);
    const sectors = file.tracks.flatMap(sectorsOf);
    entry.write(file.name.padEnd(8, "\0") + file.extension, "latin1");
    entry.set(chain(sectors), ENTRY.start);
    // The record number follows the link.
    for (const [record, sector] of sectors.entries()) from(sector).writeUInt16BE(record + 1, 2);
  }
  const isFree = (track: number): boolean => track > 0 && !FILES.some((file) => file.tracks.includes(track));
  const record = from(SYSTEM_RECORD);
  record.write(PRACTICE_LABEL, RECORD.label, "latin1");
  record.set(chain([...Array(tracks).keys()].filter(isFree).flatMap(sectorsOf)), RECORD.firstFree);
  record[RECORD.lastTrack] = tracks - 1;
  record[RECORD.trackSectors] = sectorsPerTrack;
  return image;
}
