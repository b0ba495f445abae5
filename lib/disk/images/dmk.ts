/** Serves a DMK image as plain sectors, if that is all that it holds. */
import { show, SignalboxError } from "../../core/errors";
import type { FileWork } from "../file-work";
import { decodeSector, DMK_HEADER_BYTES, encodeSector, readTrack } from "./dmk-track";
import type { DmkHeader, DmkSector, Extract } from "./dmk-track";
import { changedError, type OpenFile } from "./open-file";
import { shortTrackError, type Sectors } from "./sectors";

/** The sectors of each side of one track. */
type Track = readonly (readonly DmkSector[])[];
/** Sectors in the order in which a computer numbers them. Only a short track 0 leaves holes. */
type SectorTable = readonly (DmkSector | undefined)[];

/** The third sector of a FLEX disk gives the sectors per track at this offset. */
const FLEX_RECORD = { sector: 2, sectorsPerTrackAt: 0x27 };

/**
 * Reads every track, and throws unless all sectors are ordinary.
 * @param onlySize is the one sector size that the protocol can carry, if it has only one.
 */
export function* dmkSectors(file: OpenFile, header: DmkHeader, onlySize?: number): FileWork<Sectors> {
  const tracks = yield* readTracks(file, header);
  const all = tracks.flat(2);
  const size = all[0]?.size;
  if (size === undefined) throw refusal(file, "has no sectors: it was never formatted");
  if (all.some((sector) => sector.size !== size)) throw refusal(file, "has sectors of different sizes");
  if (onlySize && size !== onlySize) throw refusal(file, `has sectors of ${size} bytes, not ${onlySize}`);
  const table = inOrder(file, tracks);
  const sectors = tableSectors(file, table, size);
  if (table.includes(undefined)) {
    // FLEX numbers sectors as if track 0 were full. Other systems do not, and would find every later sector misplaced.
    const record = Buffer.alloc(size);
    yield* sectors.read(record, FLEX_RECORD.sector * size);
    if (record[FLEX_RECORD.sectorsPerTrackAt] !== table.length / tracks.length) {
      throw refusal(file, "has sectors missing from track 0");
    }
  }
  return sectors;
}

/** Unformatted tracks at the end are left out. */
function* readTracks(file: OpenFile, header: DmkHeader): FileWork<Track[]> {
  const { sides, trackBytes } = header;
  const tracks: DmkSector[][][] = [];
  const bytes = Buffer.alloc(trackBytes);
  for (let index = 0; index < header.tracks * sides; index++) {
    const [number, side, start] = [Math.floor(index / sides), index % sides, DMK_HEADER_BYTES + index * trackBytes];
    const count = yield* file.read(bytes, start);
    if (count === 0) break;
    if (count < trackBytes) throw refusal(file, `is cut short in track ${number}`);
    const refuse = (problem: string): Error => refusal(file, `has ${problem} on track ${number}, side ${side}`);
    (tracks[number] ??= []).push(readTrack({ bytes, start }, number, header, refuse));
  }
  return tracks.slice(0, tracks.findLastIndex((track) => track.some((side) => side.length > 0)) + 1);
}

function inOrder(file: OpenFile, tracks: readonly Track[]): SectorTable {
  // Track 1 is the model for the rest, since track 0 may be shorter.
  const [front = [], back = []] = tracks[1] ?? tracks[0] ?? [];
  const lowest = (side: readonly DmkSector[]): number => Math.min(...side.map(({ number }) => number));
  const first = lowest(front);
  // A Color Computer numbers the back of a track from 1 again. FLEX numbers on from the front.
  const backStart = lowest(back) === first ? front.length : 0;
  return tracks.flatMap((track, number) => {
    const slots = Array<DmkSector | undefined>(front.length + back.length).fill(undefined);
    for (const [side, sectors] of track.entries()) {
      for (const sector of sectors) {
        // FLEX may give the first sector of the disk the number 0, though all other tracks count from 1.
        const place = number === 0 && sector.number === 0 ? 0 : sector.number - first;
        const slot = side * backStart + place;
        if (!(place >= 0 && slot < slots.length) || slots[slot]) {
          throw refusal(file, `has an extra or repeated sector ${sector.number} on track ${number}, side ${side}`);
        }
        slots[slot] = sector;
      }
    }
    if (number > 0 && slots.includes(undefined)) throw refusal(file, `has sectors missing from track ${number}`);
    return slots;
  });
}

function tableSectors(file: OpenFile, table: SectorTable, size: number): Sectors {
  const within = (offset: number, end: number): SectorTable =>
    table.slice(Math.floor(offset / size), Math.ceil(end / size));

  /** The data of these sectors, from one read of the file. Their IDs and CRCs show if another program changed it. */
  function* load(sectors: SectorTable): FileWork<Buffer> {
    const present = sectors.filter((sector) => sector !== undefined);
    const start = present.reduce((least, { idAt }) => Math.min(least, idAt), present[0]?.idAt ?? 0);
    const end = present.reduce((most, sector) => Math.max(most, sector.end), start);
    const extract: Extract = { bytes: Buffer.alloc(end - start), start };
    yield* file.read(extract.bytes, start);
    return Buffer.concat(
      sectors.map((sector) => {
        const data = sector ? decodeSector(extract, sector) : Buffer.alloc(size);
        if (!data) throw changedError(file.name);
        return data;
      }),
    );
  }

  return {
    canGrow: false,
    size: () => table.length * size,
    *read(into, offset) {
      const data = (yield* load(within(offset, offset + into.length))).subarray(offset % size);
      return data.copy(into);
    },
    *write(bytes, offset) {
      const sectors = within(offset, offset + bytes.length);
      const data = yield* load(sectors);
      data.set(bytes, offset % size);
      for (const [index, sector] of sectors.entries()) {
        if (sector)
          yield* file.write(encodeSector(data.subarray(index * size, (index + 1) * size), sector), sector.markAt);
      }
    },
    checkPresent(offset, end) {
      if (within(offset, end).includes(undefined)) throw shortTrackError(file.name);
    },
  };
}

function refusal({ name }: OpenFile, problem: string): SignalboxError {
  const message = `${show(name)} is a DMK image that ${problem}. Only disks with ordinary sectors can be served`;
  return new SignalboxError("unsupported", message, { reason: "dmk" });
}
