import { setImmediate as letOthersRun } from "node:timers/promises";
import { checkFileSize, show, SignalboxError } from "../../core/errors";
import { SECTOR_BYTES } from "../images/image-format";
import { readDiskBasic, readSharedFloppy } from "./disk-basic";
import { readFlex } from "./flex";
import { readOs9 } from "./os9";
import type { DiskFacts, DiskFile, FloppyPlace, PlacedFile, SectorReader, Volume } from "./volume";

/** Every sector of the largest FLEX disk has to be read, and it has 65,280. */
const MAX_SECTORS_READ = 100_000;
export const MAX_FILE_BYTES = 16 * 1024 * 1024;

/** How much work is done before the rest of Node-RED gets a turn. Either takes about a millisecond. */
const READS_PER_TURN = 64;
const OWNERS_PER_TURN = 65_536;
/** In the table of owners, which otherwise holds a file's place in the list, counted from 1. */
const NO_OWNER = 0;
const SEVERAL_OWNERS = 0xffff;

const UNKNOWN = "The disk has no directory of Disk BASIC, OS-9 or FLEX";

/** What a disk's directory said at one moment. */
export class Directory {
  readonly facts: DiskFacts;
  readonly placed: readonly PlacedFile[];
  readonly floppyPlaces: readonly FloppyPlace[];
  readonly #owners: Uint16Array | undefined;

  private constructor({ files, floppyPlaces = [], ...facts }: Volume, owners: Uint16Array | undefined) {
    this.facts = facts;
    this.placed = files;
    this.floppyPlaces = floppyPlaces;
    this.#owners = owners;
  }

  /** Rejects only if the reader does. What is wrong with the directory itself is in `facts.problem`. */
  static async read(disk: SectorReader): Promise<Directory> {
    const volume = await readVolume(paced(disk)).catch((error: unknown) => {
      if (error instanceof SignalboxError && error.reason === "directory-too-large") return unknown(error.message);
      throw error;
    });
    return new Directory(volume, volume.problem === undefined ? await findOwners(volume.files) : undefined);
  }

  /** Whether a sector belongs to more than one file. */
  get hasOverlaps(): boolean {
    return this.#owners?.includes(SEVERAL_OWNERS) ?? true;
  }

  files(): DiskFile[] {
    return this.placed.map(({ file }) => ({ ...file }));
  }

  /** The name of the one file that has this sector. */
  nameAt(sector: number): string | undefined {
    const owner = this.#owners?.[sector] ?? NO_OWNER;
    return owner === NO_OWNER || owner === SEVERAL_OWNERS ? undefined : this.placed[owner - 1]?.file.name;
  }

  /** A file's bytes as they are stored. The name may be in any letter case. */
  async readFile(disk: SectorReader, name: string): Promise<Buffer> {
    const { file, runs, linkBytes = 0 } = this.find(name);
    if (file.folder) throw new SignalboxError("bad-input", `${show(file.name)} is a folder: name a file in it`);
    if (file.damaged) throw new SignalboxError("bad-file", `The directory's entry for ${show(file.name)} is damaged`);
    checkFileSize(show(file.name), file.bytes, MAX_FILE_BYTES);
    const reader = paced(disk);
    const bytes = Buffer.alloc(file.bytes);
    let filled = 0;
    for (const { first, count } of runs) {
      for (let sector = first; sector < first + count && filled < bytes.length; sector++) {
        if (sector >= disk.sectors) throw new SignalboxError("bad-file", `The image ends before ${show(name)} does`);
        filled += (await reader.read(sector, 0)).copy(bytes, filled, linkBytes);
      }
    }
    return bytes;
  }

  /** The file with this name, or else one that has it in another letter case. */
  lookUp(name: string): PlacedFile | undefined {
    const upper = name.toUpperCase();
    return (
      this.placed.find(({ file }) => file.name === name) ??
      this.placed.find(({ file }) => file.name.toUpperCase() === upper)
    );
  }

  find(name: string): PlacedFile {
    const found = this.lookUp(name);
    if (found) return found;
    throw new SignalboxError(
      "not-found",
      `${show(name)} was not found. ${this.facts.problem ?? "It is not on the disk"}`,
    );
  }
}

/** Another system's data may look like a directory by chance, so one that has a sound file with a plain name wins. */
async function readVolume(disk: SectorReader): Promise<Volume> {
  let empty: Volume | undefined;
  for (const read of [readOs9AndHdbDos, readFlex, readDiskBasic]) {
    const volume = await read(disk);
    if (volume?.files.some(({ file }) => file.bytes > 0 && /^[ -~]+$/.test(file.name))) return volume;
    empty ??= volume;
  }
  return empty ?? unknown(UNKNOWN);
}

async function readOs9AndHdbDos(disk: SectorReader): Promise<Volume | undefined> {
  const os9 = await readOs9(disk);
  if (!os9) return undefined;
  const { files = [], floppies, floppyPlaces } = (await readDiskBasic(disk, os9.totalBytes / SECTOR_BYTES)) ?? {};
  const all = [...os9.files, ...(await readSharedFloppy(disk)), ...files];
  return { ...os9, files: all, floppyPlaces, ...(floppies && { floppies }) };
}

function unknown(problem: string): Volume {
  return { system: "unknown", files: [], problem };
}

/** Keeps a huge or looping directory from holding up the event loop, and from being read without end. */
export function paced(disk: SectorReader): SectorReader {
  let reads = 0;
  return {
    sectors: disk.sectors,
    async read(sector, neededBytes) {
      if (++reads > MAX_SECTORS_READ) {
        const message = `The directory is damaged, or takes more than ${MAX_SECTORS_READ} sectors to read`;
        throw new SignalboxError("limit", message, { reason: "directory-too-large" });
      }
      if (reads % READS_PER_TURN === 0) await letOthersRun();
      return disk.read(sector, neededBytes);
    },
  };
}

/** Which file has each sector. There is no table if the files overlap so much that the directory must be nonsense. */
async function findOwners(files: readonly PlacedFile[]): Promise<Uint16Array | undefined> {
  let end = 0;
  let claimed = 0;
  for (const { runs, descriptor = 0 } of files) {
    end = Math.max(end, descriptor + 1);
    for (const { first, count } of runs) {
      end = Math.max(end, first + count);
      claimed += count;
    }
  }
  if (claimed > 2 * end) return undefined;
  const owners = new Uint16Array(end);
  const claim = (sector: number, owner: number): void => {
    owners[sector] = owners[sector] === NO_OWNER ? owner : SEVERAL_OWNERS;
  };
  let sinceTurn = 0;
  for (const [index, { runs, descriptor }] of files.entries()) {
    if (descriptor !== undefined) claim(descriptor, index + 1);
    for (const { first, count } of runs) {
      for (let sector = first; sector < first + count; sector++) claim(sector, index + 1);
      sinceTurn += count;
      if (sinceTurn < OWNERS_PER_TURN) continue;
      sinceTurn = 0;
      await letOthersRun();
    }
  }
  return owners;
}
