/** Writes OS-9's disks. `../os9.ts` describes them. */
import { randomInt } from "node:crypto";
import { badInput, show, SignalboxError } from "../../../core/errors";
import { SECTOR_BYTES } from "../../images/image-format";
import type { DateAndTime } from "../../local-time";
import { DESCRIPTOR, ENTRY, LAST_CHARACTER, MAP_SECTOR, readRoot, VOLUME } from "../os9";
import { sectorsOf, type PlacedFile, type Run } from "../volume";
import { damagedError, directoryFullError, fullError, piece, protectedError } from "./edited-disk";
import type { EditedDisk, FileSystemEditor, NewFile } from "./edited-disk";
import { usualType } from "./file-types";
import { AllocationMap } from "./os9-map";

const NAME = /^[\w$][\w$.-]{0,28}$/;
const A_NAME = "up to 29 letters, digits, dots, dashes or underscores, that start with a letter or a digit";
/** Everyone may read a file, and run a program. Only its owner may write to it. */
const ATTRIBUTES = { file: 0x0b, program: 0x2f, folder: 0xbf, ownerWrites: 0x02, disk: 0xff };
const MAX_RUNS = (SECTOR_BYTES - DESCRIPTOR.runs) / DESCRIPTOR.runBytes;
/** A folder starts with this many sectors, and grows by as many. */
const FOLDER_SECTORS = 8;
const TRACK_SECTORS = 18;
const SMALLEST_DISK = 2 * TRACK_SECTORS;
const MAX_MAP_BYTES = 0xffff;
/** Double density, with a bit for two sides and one for 80 tracks, by the size of the disk. */
const FLOPPY_FORMATS: Readonly<Record<number, number>> = { 630: 0x02, 720: 0x02, 1440: 0x03, 2880: 0x07 };
const HARD_DISK_FORMAT = 0x82;

export class Os9Editor implements FileSystemEditor {
  readonly #disk: EditedDisk;
  readonly #map: AllocationMap;
  /** The root comes first, and has no name. */
  readonly #files: readonly PlacedFile[];
  readonly #isSpared: (sector: number) => boolean;

  private constructor(
    disk: EditedDisk,
    map: AllocationMap,
    files: readonly PlacedFile[],
    isSpared: (sector: number) => boolean,
  ) {
    this.#disk = disk;
    this.#map = map;
    this.#files = files;
    this.#isSpared = isSpared;
  }

  /** @param isSpared the sectors of another system on the same disk, whatever the map says of them. */
  static async open(
    disk: EditedDisk,
    files: readonly PlacedFile[],
    isSpared: (sector: number) => boolean,
  ): Promise<Os9Editor> {
    const map = await AllocationMap.read(disk);
    const all = [await readRoot(disk), ...files];
    const unmarked = all.find((file) => !spaceOf(file).every((run) => map.isMarked(run)));
    if (unmarked || !map.isMarked({ first: 0, count: map.end })) {
      const what = unmarked?.file.name ? show(unmarked.file.name) : "its own directory";
      throw damagedError(`its map gives the sectors of ${what} as free`);
    }
    return new Os9Editor(disk, map, all, isSpared);
  }

  async add(file: NewFile): Promise<string> {
    const { data } = file;
    const cut = file.name.lastIndexOf("/");
    const [path, name] = [file.name.slice(0, Math.max(0, cut)), file.name.slice(cut + 1)];
    if (cut === 0 || !NAME.test(name)) throw badInput("file name", file.name, A_NAME);
    const folder = this.#files.find(({ file }) => file.folder && file.name.toUpperCase() === path.toUpperCase());
    if (!folder) throw new SignalboxError("not-found", `The disk has no folder ${show(path)}`);
    const entry = await this.#freeEntry(folder, file);
    const dataSectors = Math.ceil(data.length / SECTOR_BYTES);
    // The descriptor takes the first sector, and the data starts in the rest of its cluster.
    const [{ first: descriptor, count } = { first: 0, count: 0 }, ...more] = await this.#take(1 + dataSectors, file);
    const runs = count > 1 ? [{ first: descriptor + 1, count: count - 1 }, ...more] : more;
    if (runs.length > MAX_RUNS) {
      const problem = `The disk's free space is in too many small pieces for ${show(file.name)}`;
      throw new SignalboxError("limit", problem, { reason: "disk-full" });
    }
    const sectors = [...sectorsOf({ runs })].slice(0, dataSectors);
    await this.#disk.replaceAll(sectors, (index) => [piece(data, SECTOR_BYTES, index)]);
    const isProgram = (file.type ?? usualType("os9", name, data)) === "program";
    const attributes = isProgram ? ATTRIBUTES.program : ATTRIBUTES.file;
    this.#disk.replace(descriptor, describe(attributes, data.length, runs, file.date));
    entry.set(folderEntry(name, descriptor));
    return path === "" ? name : `${folder.file.name}/${name}`;
  }

  async remove(file: PlacedFile): Promise<void> {
    const { descriptor = 0, entry, runs } = file;
    const boots = (await this.#disk.read(0)).readUIntBE(VOLUME.boot, 3);
    if (boots === descriptor || boots === runs[0]?.first) throw protectedError(file, "the disk boots from it");
    const attributes = (await this.#disk.read(descriptor)).readUInt8(DESCRIPTOR.attributes);
    if (!(attributes & ATTRIBUTES.ownerWrites)) throw protectedError(file, "its attributes forbid writing");
    (await this.#disk.edit(entry.sector))[entry.offset] = 0;
    for (const run of spaceOf(file)) this.#map.mark(run, false);
  }

  /** The entry of a deleted file, or else a new one at the folder's end. */
  async #freeEntry({ file, runs, descriptor = 0 }: PlacedFile, newFile: NewFile): Promise<Buffer> {
    const sectors = [...sectorsOf({ runs })];
    const sectorAt = (at: number): number => sectors[Math.floor(at / SECTOR_BYTES)] ?? 0;
    let at = 0;
    while (at + ENTRY.bytes <= file.bytes && (await this.#disk.read(sectorAt(at)))[at % SECTOR_BYTES] !== 0) {
      at += ENTRY.bytes;
    }
    if (at + ENTRY.bytes > file.bytes) {
      const folder = await this.#disk.edit(descriptor);
      folder.writeUInt32BE(at + ENTRY.bytes, DESCRIPTOR.bytes);
      if (at >= sectors.length * SECTOR_BYTES) {
        const added = await this.#take(FOLDER_SECTORS, newFile);
        if (runs.length + added.length > MAX_RUNS) throw directoryFullError();
        writeRuns(folder, [...runs, ...added]);
        sectors.push(...sectorsOf({ runs: added }));
        for (const sector of sectorsOf({ runs: added })) this.#disk.replace(sector);
      }
    }
    return (await this.#disk.edit(sectorAt(at))).subarray(at % SECTOR_BYTES);
  }

  /** Whole clusters, in as few runs as there can be: the first run that holds them all, or else the largest ones. */
  async #take(sectors: number, file: NewFile): Promise<Run[]> {
    const { clusterSectors } = this.#map;
    let left = Math.ceil(sectors / clusterSectors) * clusterSectors;
    const free = await this.#map.freeRuns(this.#isSpared);
    const freeSectors = free.reduce((sum, { count }) => sum + count, 0);
    if (left > freeSectors) throw fullError(file, Math.max(0, freeSectors - 1) * SECTOR_BYTES);
    const fitting = free.find(({ count }) => count >= left);
    const taken: Run[] = [];
    for (const { first, count } of fitting ? [fitting] : free.sort((a, b) => b.count - a.count)) {
      if (left > 0) taken.push({ first, count: Math.min(count, left) });
      left -= count;
    }
    for (const run of taken) this.#map.mark(run, true);
    return taken;
  }
}

export async function formatOs9(disk: EditedDisk, label: string, date: DateAndTime): Promise<void> {
  const { sectors } = disk;
  if (sectors < SMALLEST_DISK) throw badInput("sectors", sectors, `${SMALLEST_DISK} or more for OS-9`);
  let clusterSectors = 1;
  while (sectors / clusterSectors > MAX_MAP_BYTES * 8) clusterSectors *= 2;
  const clusters = Math.floor(sectors / clusterSectors);
  const mapBytes = Math.ceil(clusters / 8);
  const wholeClusters = (count: number): number => Math.ceil(count / clusterSectors) * clusterSectors;
  const root = wholeClusters(MAP_SECTOR + Math.ceil(mapBytes / SECTOR_BYTES));
  const end = wholeClusters(root + FOLDER_SECTORS);
  const head = disk.replace(0);
  head.writeUIntBE(sectors, VOLUME.sectors, 3);
  head[VOLUME.trackSize] = TRACK_SECTORS;
  head.writeUInt16BE(mapBytes, VOLUME.mapBytes);
  head.writeUInt16BE(clusterSectors, VOLUME.clusterSectors);
  head.writeUIntBE(root, VOLUME.root, 3);
  head[VOLUME.attributes] = ATTRIBUTES.disk;
  head.writeUInt16BE(randomInt(1, 0x10000), VOLUME.id);
  head[VOLUME.format] = FLOPPY_FORMATS[sectors] ?? HARD_DISK_FORMAT;
  head.writeUInt16BE(TRACK_SECTORS, VOLUME.trackSectors);
  head.set(os9Date(date), VOLUME.date);
  head.set(markedName(label.slice(0, VOLUME.labelEnd - VOLUME.label)), VOLUME.label);
  const map = await AllocationMap.read(disk);
  map.mark({ first: 0, count: end }, true);
  // The rest of the map's last sector stands for clusters that the disk does not have.
  map.mark({ first: clusters * clusterSectors, count: Infinity }, true);
  disk.replace(root, describe(ATTRIBUTES.folder, 2 * ENTRY.bytes, [{ first: root + 1, count: end - root - 1 }], date));
  disk.replace(root + 1, folderEntry("..", root), folderEntry(".", root));
}

function spaceOf({ descriptor = 0, runs }: PlacedFile): Run[] {
  return [{ first: descriptor, count: 1 }, ...runs];
}

function describe(attributes: number, bytes: number, runs: readonly Run[], date: DateAndTime): Buffer {
  const sector = Buffer.alloc(SECTOR_BYTES);
  sector[DESCRIPTOR.attributes] = attributes;
  sector.set(os9Date(date), DESCRIPTOR.changed);
  sector[DESCRIPTOR.links] = 1;
  sector.writeUInt32BE(bytes, DESCRIPTOR.bytes);
  sector.set(os9Date(date).slice(0, 3), DESCRIPTOR.created);
  writeRuns(sector, runs);
  return sector;
}

function writeRuns(descriptor: Buffer, runs: readonly Run[]): void {
  descriptor.fill(0, DESCRIPTOR.runs);
  for (const [index, { first, count }] of runs.entries()) {
    const at = DESCRIPTOR.runs + index * DESCRIPTOR.runBytes;
    descriptor.writeUInt16BE(count, descriptor.writeUIntBE(first, at, 3));
  }
}

function folderEntry(name: string, descriptor: number): Buffer {
  const entry = Buffer.concat([markedName(name)], ENTRY.bytes);
  entry.writeUIntBE(descriptor, ENTRY.descriptor, 3);
  return entry;
}

function markedName(name: string): Buffer {
  const bytes = Buffer.from(name, "latin1");
  bytes[bytes.length - 1] = (bytes.at(-1) ?? 0) | LAST_CHARACTER;
  return bytes;
}

function os9Date({ year, month, day, hour, minute }: DateAndTime): number[] {
  return [year - 1900, month, day, hour, minute];
}
