/** Writes FLEX's disks. `../flex.ts` describes them. */
import { badInput } from "../../../core/errors";
import type { DateAndTime } from "../../local-time";
import { DATA_BYTES, DELETED_BIT, DIRECTORY_SECTOR, ENTRY, linkReader, NEVER_USED } from "../flex";
import { RECORD, SYSTEM_RECORD } from "../flex";
import { records, sectorsOf, type PlacedFile } from "../volume";
import { damagedError, fullError, piece, protectedError } from "./edited-disk";
import type { EditedDisk, FileSystemEditor, NewFile } from "./edited-disk";

/** The sectors on each track, by the size of the disk. */
const TRACK_SECTORS = new Map([
  [350, 10],
  [400, 10],
  [700, 20],
  [800, 20],
  [1440, 36],
  [2880, 36],
  [5760, 72],
  [65_280, 255],
]);
const NAME = /^([A-Z][\w-]{0,7})\.([A-Z][\w-]{0,2})$/;
const A_NAME = "up to 8 letters or digits, a dot and up to 3 more, each part starting with a letter, such as NOTES.TXT";
const WRITE_OR_DELETE_PROTECTED = 0xc0;
const DELETED = 0xff;
/** Where LINK notes, in the first sector, the start of the file that the disk boots. */
const BOOT_LINK = 5;

/** Links sectors into chains, on a disk with so many on each track. */
class Chains {
  readonly #disk: EditedDisk;
  readonly #trackSectors: number;

  constructor(disk: EditedDisk, trackSectors: number) {
    this.#disk = disk;
    this.#trackSectors = trackSectors;
  }

  /** A track and a sector. No sector gives the link that ends a chain. */
  address(sector: number | undefined): Buffer {
    if (sector === undefined) return Buffer.alloc(2);
    return Buffer.of(Math.floor(sector / this.#trackSectors), (sector % this.#trackSectors) + 1);
  }

  /** The six bytes that describe a chain: its first sector, its last and its length. */
  describe(chain: readonly number[]): Buffer {
    return Buffer.concat([this.address(chain[0]), this.address(chain.at(-1)), twoBytes(chain.length)]);
  }

  /** A file's sectors are numbered from 1. Those with no data get no number. */
  write(chain: readonly number[], data?: Buffer): Promise<void> {
    return this.#disk.replaceAll(chain, (index) => [
      this.address(chain[index + 1]),
      ...(data ? [twoBytes(index + 1), piece(data, DATA_BYTES, index)] : []),
    ]);
  }
}

export class FlexEditor implements FileSystemEditor {
  readonly #disk: EditedDisk;
  readonly #record: Buffer;
  readonly #chains: Chains;
  readonly #directory: number[];
  #free: number[];

  private constructor(disk: EditedDisk, record: Buffer, directory: number[], free: number[]) {
    this.#disk = disk;
    this.#record = record;
    this.#chains = new Chains(disk, record.readUInt8(RECORD.trackSectors));
    this.#directory = directory;
    this.#free = free;
  }

  /** @param inFiles the sectors that belong to files. */
  static async open(disk: EditedDisk, inFiles: (sector: number) => boolean): Promise<FlexEditor> {
    const record = await disk.edit(SYSTEM_RECORD);
    const link = linkReader(record);
    const seen = new Set<number>();
    const follow = async (first: ReturnType<typeof link>, what: string): Promise<number[]> => {
      const chain: number[] = [];
      for (let next = first; next !== "end"; next = link(await disk.read(next), 0)) {
        if (next === "broken" || next < DIRECTORY_SECTOR || seen.has(next) || inFiles(next)) {
          throw damagedError(`its ${what} is damaged`);
        }
        seen.add(next);
        chain.push(next);
      }
      return chain;
    };
    const directory = await follow(DIRECTORY_SECTOR, "directory");
    const free = await follow(link(record, RECORD.firstFree), "list of free sectors");
    if (free.length !== record.readUInt16BE(RECORD.free)) throw damagedError("its count of free sectors is wrong");
    return new FlexEditor(disk, record, directory, free);
  }

  async add(file: NewFile): Promise<string> {
    const [, name, extension = ""] = NAME.exec(file.name.toUpperCase()) ?? [];
    if (name === undefined) throw badInput("file name", file.name, A_NAME);
    const entry = await this.#freeEntry(file);
    // FLEX has no file without a sector.
    const chain = this.#take(Math.max(1, Math.ceil(file.data.length / DATA_BYTES)), file);
    await this.#chains.write(chain, file.data);
    entry.fill(0).write(name.padEnd(8, "\0") + extension, "latin1");
    entry.set(this.#chains.describe(chain), ENTRY.start);
    entry.set(flexDate(file.date), ENTRY.date);
    return `${name}.${extension}`;
  }

  async remove(file: PlacedFile): Promise<void> {
    const entry = (await this.#disk.edit(file.entry.sector)).subarray(file.entry.offset);
    const chain = [...sectorsOf(file)];
    if (entry.readUInt8(ENTRY.attributes) & WRITE_OR_DELETE_PROTECTED) throw protectedError(file, "it is protected");
    const boots = linkReader(this.#record)(await this.#disk.read(0), BOOT_LINK);
    if (boots === chain[0] && file.file.name.endsWith(".SYS")) throw protectedError(file, "the disk boots from it");
    entry[0] = DELETED;
    await this.#append(this.#free, chain[0]);
    this.#setFree([...this.#free, ...chain]);
  }

  /** A full directory gets another sector from the free ones, as FLEX would give it. */
  async #freeEntry(file: NewFile): Promise<Buffer> {
    const entriesIn = (sector: Buffer): Buffer[] => records(sector.subarray(ENTRY.first), ENTRY.bytes);
    const isFree = ([first = 0]: Buffer): boolean => first === NEVER_USED || (first & DELETED_BIT) !== 0;
    for (const sector of this.#directory) {
      if (!entriesIn(await this.#disk.read(sector)).some(isFree)) continue;
      const entry = entriesIn(await this.#disk.edit(sector)).find(isFree);
      if (entry) return entry;
    }
    const [added = 0] = this.#take(1, file);
    await this.#append(this.#directory, added);
    this.#directory.push(added);
    return this.#disk.replace(added).subarray(ENTRY.first, ENTRY.first + ENTRY.bytes);
  }

  async #append(chain: readonly number[], next: number | undefined): Promise<void> {
    const last = chain.at(-1);
    if (last !== undefined) (await this.#disk.edit(last)).set(this.#chains.address(next));
  }

  #take(count: number, file: NewFile): number[] {
    if (count > this.#free.length) throw fullError(file, this.#free.length * DATA_BYTES);
    const taken = this.#free.slice(0, count);
    this.#setFree(this.#free.slice(count));
    return taken;
  }

  #setFree(free: number[]): void {
    this.#free = free;
    this.#record.set(this.#chains.describe(free), RECORD.firstFree);
  }
}

/** Track 0 holds the directory, and all other tracks are free. */
export async function formatFlex(disk: EditedDisk, label: string, date: DateAndTime): Promise<void> {
  const trackSectors = TRACK_SECTORS.get(disk.sectors);
  if (!trackSectors) throw badInput("sectors", disk.sectors, `${[...TRACK_SECTORS.keys()].join(", ")} for FLEX`);
  const all = [...Array(disk.sectors).keys()];
  const chains = new Chains(disk, trackSectors);
  await chains.write(all.slice(DIRECTORY_SECTOR, trackSectors));
  await chains.write(all.slice(trackSectors));
  const record = disk.replace(SYSTEM_RECORD);
  record.write(label.toUpperCase(), RECORD.label, RECORD.labelEnd - RECORD.label, "latin1");
  record.set(chains.describe(all.slice(trackSectors)), RECORD.firstFree);
  record.set(flexDate(date), RECORD.date);
  record[RECORD.lastTrack] = disk.sectors / trackSectors - 1;
  record[RECORD.trackSectors] = trackSectors;
}

function flexDate({ month, day, year }: DateAndTime): number[] {
  return [month, day, year % 100];
}

function twoBytes(number: number): Buffer {
  return Buffer.of(number >> 8, number & 0xff);
}
