/**
 * OS-9's file system, RBF. Sector 0 describes the volume, and a map with a bit for each cluster follows it. Each file
 * has a descriptor sector that lists its runs of sectors. A folder is a file of names, each with its descriptor's place.
 */
import { show } from "../../core/errors";
import { SECTOR_BYTES } from "../images/image-format";
import { damagedFile, entriesOf, MAX_FILES, paddedText, placeOf, TOO_MANY_FILES } from "./volume";
import type { Entry, EntryPlace, PlacedFile, Run, SectorReader, Volume } from "./volume";

/** Offsets in sector 0, in a descriptor, and in a folder's entry. */
export const VOLUME = {
  sectors: 0x00,
  trackSize: 0x03,
  mapBytes: 0x04,
  clusterSectors: 0x06,
  root: 0x08,
  attributes: 0x0d,
  id: 0x0e,
  format: 0x10,
  trackSectors: 0x11,
  boot: 0x15,
  date: 0x1a,
  label: 0x1f,
  labelEnd: 0x3f,
};
export const DESCRIPTOR = { attributes: 0, changed: 3, links: 8, bytes: 9, created: 13, runs: 16, runBytes: 5 };
export const ENTRY = { bytes: 32, descriptor: 29 };
const IS_FOLDER = 0x80;
/** Set in the last character of a name. */
export const LAST_CHARACTER = 0x80;
export const MAP_SECTOR = 1;

const MAX_FOLDER_DEPTH = 32;
const MAX_RUNS = 200_000;

export async function readOs9(disk: SectorReader): Promise<(Volume & { totalBytes: number }) | undefined> {
  const head = await disk.read(0);
  const sectors = head.readUIntBE(VOLUME.sectors, 3);
  const mapBytes = head.readUInt16BE(VOLUME.mapBytes);
  const clusterSectors = head.readUInt16BE(VOLUME.clusterSectors);
  if (mapBytes === 0 || clusterSectors === 0 || clusterSectors > sectors) return undefined;
  const tree = new FolderTree(disk, sectors);
  const root = await readRoot(disk);
  if (!root.file.folder) return undefined;
  const problem = await tree.addFolder(root, 0);
  const clusters = Math.min(Math.floor(sectors / clusterSectors), mapBytes * 8);
  return {
    system: "os9",
    label: nameIn(head.subarray(VOLUME.label, VOLUME.labelEnd)),
    files: tree.files,
    freeBytes: (await countFree(disk, clusters)) * clusterSectors * SECTOR_BYTES,
    totalBytes: sectors * SECTOR_BYTES,
    ...(problem !== undefined && { problem }),
  };
}

/** The root folder, which sector 0 names in place of an entry. */
export async function readRoot(disk: SectorReader): Promise<PlacedFile> {
  const head = await disk.read(0);
  const tree = new FolderTree(disk, head.readUIntBE(VOLUME.sectors, 3));
  return tree.describe("", head.readUIntBE(VOLUME.root, 3), { sector: 0, offset: VOLUME.root });
}

class FolderTree {
  readonly files: PlacedFile[] = [];
  readonly #disk: SectorReader;
  readonly #sectors: number;
  /** The descriptors of the folders that were entered. */
  readonly #entered = new Set<number | undefined>();
  #runs = 0;

  constructor(disk: SectorReader, sectors: number) {
    this.#disk = disk;
    this.#sectors = sectors;
  }

  async describe(name: string, descriptor: number, entry: EntryPlace): Promise<PlacedFile> {
    if (descriptor <= MAP_SECTOR || descriptor >= this.#sectors) return damagedFile(name, entry);
    const sector = await this.#disk.read(descriptor);
    const runs: Run[] = [];
    let room = 0;
    for (let at = DESCRIPTOR.runs; at < SECTOR_BYTES; at += DESCRIPTOR.runBytes) {
      const run = { first: sector.readUIntBE(at, 3), count: sector.readUInt16BE(at + 3) };
      if (run.count === 0) break;
      if (run.first <= MAP_SECTOR || run.first + run.count > this.#sectors) return damagedFile(name, entry);
      runs.push(run);
      room += run.count * SECTOR_BYTES;
    }
    const bytes = sector.readUInt32BE(DESCRIPTOR.bytes);
    if (bytes > room) return damagedFile(name, entry);
    const isFolder = (sector.readUInt8(DESCRIPTOR.attributes) & IS_FOLDER) !== 0;
    return { file: { name, bytes, ...(isFolder && { folder: true }) }, entry, runs, descriptor };
  }

  /** Adds all that is in the folder and below it. Returns the first problem, if some of it had to be left out. */
  async addFolder(folder: PlacedFile, depth: number): Promise<string | undefined> {
    const path = folder.file.name;
    if (this.#entered.has(folder.descriptor)) return `The folder ${show(path)} leads back to another folder`;
    if (depth > MAX_FOLDER_DEPTH) return `The disk has folders more than ${MAX_FOLDER_DEPTH} deep`;
    this.#entered.add(folder.descriptor);
    let problem: string | undefined;
    for await (const entry of this.#entries(folder)) {
      const name = nameIn(entry.bytes.subarray(0, ENTRY.descriptor));
      if (name === "." || name === "..") continue;
      if (this.files.length >= MAX_FILES) return TOO_MANY_FILES;
      if (this.#runs > MAX_RUNS) return `The disk's files are in more than ${MAX_RUNS} pieces`;
      const descriptor = entry.bytes.readUIntBE(ENTRY.descriptor, 3);
      const found = await this.describe(depth === 0 ? name : `${path}/${name}`, descriptor, placeOf(entry));
      this.files.push(found);
      this.#runs += found.runs.length;
      const below = found.file.folder && (await this.addFolder(found, depth + 1));
      problem ??= below;
    }
    return problem;
  }

  /** The entries that are in use. Deleting a file clears the first byte of its entry. */
  async *#entries({ file, runs }: PlacedFile): AsyncGenerator<Entry> {
    let left = file.bytes;
    for (const { first, count } of runs) {
      for (let index = 0; index < count && left > 0; index++, left -= SECTOR_BYTES) {
        const sector = await this.#disk.read(first + index);
        yield* entriesOf(first + index, sector.subarray(0, left), ENTRY.bytes).filter(({ bytes }) => bytes[0] !== 0);
      }
    }
  }
}

async function countFree(disk: SectorReader, clusters: number): Promise<number> {
  const sectorBits = SECTOR_BYTES * 8;
  let free = 0;
  for (let done = 0; done < clusters; done += sectorBits) {
    const map = await disk.read(MAP_SECTOR + done / sectorBits);
    for (let bit = 0; bit < Math.min(sectorBits, clusters - done); bit++) {
      if ((map.readUInt8(bit >> 3) & (0x80 >> (bit & 7))) === 0) free++;
    }
  }
  return free;
}

function nameIn(field: Buffer): string {
  const last = field.findIndex((byte) => byte === 0 || byte >= LAST_CHARACTER);
  const name = Buffer.from(last < 0 ? field : field.subarray(0, last + 1));
  for (const [index, byte] of name.entries()) name[index] = byte & ~LAST_CHARACTER;
  return paddedText(name);
}
