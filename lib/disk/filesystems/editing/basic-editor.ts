/** Writes Disk BASIC's disks. `../disk-basic.ts` describes them. */
import { badInput } from "../../../core/errors";
import { SECTOR_BYTES } from "../../images/image-format";
import { DELETED, DIRECTORY_SECTOR, DIRECTORY_SECTORS, DIRECTORY_TRACK, ENTRY, GRANULE } from "../disk-basic";
import { GRANULE_BYTES, granuleStart, NEVER_USED, TABLE_SECTOR } from "../disk-basic";
import { records, type FloppyPlace, type PlacedFile } from "../volume";
import { directoryFullError, fullError, pieces } from "./edited-disk";
import type { EditedDisk, FileSystemEditor, NewFile } from "./edited-disk";
import { FILE_TYPES, usualType } from "./file-types";

const BASIC_SIZES = [630, 720, 1440];
/** BASIC takes a dot, slash or colon for the end of the name, and a quote for the end of the text. */
const NAME = /^(?=[!-~][ -~]*$)([^./:"]{0,7}[^./:" ])(?:\.([^./:" ]{1,3}))?$/;
const A_NAME = "up to 8 letters or digits, and perhaps a dot and 3 more, such as GAME.BAS";
/** A program that was saved without `,A` starts with this. */
const TOKENISED = 0xff;
const IS_ASCII = 0xff;

export class BasicEditor implements FileSystemEditor {
  readonly #disk: EditedDisk;
  readonly #floppy: FloppyPlace;

  constructor(disk: EditedDisk, floppy: FloppyPlace) {
    this.#disk = disk;
    this.#floppy = floppy;
  }

  async add(file: NewFile): Promise<string> {
    const { data } = file;
    const [, name, extension = ""] = NAME.exec(file.name.toUpperCase()) ?? [];
    if (name === undefined) throw badInput("file name", file.name, A_NAME);
    const entry = await this.#freeEntry();
    const table = await this.#disk.edit(this.#floppy.start + TABLE_SECTOR);
    const free = this.#granulesInOrder().filter((granule) => table[granule] === GRANULE.free);
    const parts = data.length > 0 ? pieces(data, GRANULE_BYTES) : [data];
    if (parts.length > free.length) throw fullError(file, free.length * GRANULE_BYTES);
    for (const [index, part] of parts.entries()) {
      const [granule = 0, next = 0] = free.slice(index, index + 2);
      const sectors = part.length > 0 ? pieces(part, SECTOR_BYTES) : [part];
      const first = this.#floppy.start + granuleStart(granule);
      for (const [offset, bytes] of sectors.entries()) this.#disk.replace(first + offset, bytes);
      table[granule] = index < parts.length - 1 ? next : GRANULE.last + sectors.length;
    }
    const type = file.type ?? usualType("basic", file.name, data);
    entry.fill(0).write(name.padEnd(8) + extension.padEnd(3), "latin1");
    entry[ENTRY.type] = FILE_TYPES.indexOf(type);
    entry[ENTRY.ascii] = type === "program" || (type === "basic" && data[0] === TOKENISED) ? 0 : IS_ASCII;
    entry[ENTRY.firstGranule] = free[0] ?? 0;
    entry.writeUInt16BE(data.length > 0 ? ((data.length - 1) % SECTOR_BYTES) + 1 : 0, ENTRY.lastSectorBytes);
    return this.#floppy.prefix + (extension === "" ? name : `${name}.${extension}`);
  }

  async remove({ entry }: PlacedFile): Promise<void> {
    const bytes = (await this.#disk.edit(entry.sector)).subarray(entry.offset);
    const table = await this.#disk.edit(this.#floppy.start + TABLE_SECTOR);
    bytes[0] = DELETED;
    for (let granule = bytes.readUInt8(ENTRY.firstGranule); granule < this.#floppy.granules;) {
      const next = table.readUInt8(granule);
      table[granule] = GRANULE.free;
      granule = next;
    }
  }

  /** Outwards from the directory, as BASIC gives them out. Those past track 34, which only a patched ROM reads, come last. */
  #granulesInOrder(): number[] {
    const middle = DIRECTORY_TRACK * 2;
    const distance = (granule: number): number => (granule >= middle ? granule - middle : middle - 1 - granule);
    return [...Array(this.#floppy.granules).keys()].sort((a, b) => distance(a) - distance(b));
  }

  async #freeEntry(): Promise<Buffer> {
    for (let index = 0; index < DIRECTORY_SECTORS; index++) {
      const sector = this.#floppy.start + DIRECTORY_SECTOR + index;
      const slot = records(await this.#disk.read(sector), ENTRY.bytes).findIndex(
        ([first]) => first === DELETED || first === NEVER_USED,
      );
      if (slot >= 0) return (await this.#disk.edit(sector)).subarray(slot * ENTRY.bytes, (slot + 1) * ENTRY.bytes);
    }
    throw directoryFullError();
  }
}

/** The same byte marks a free granule and an entry that was never used, so an empty disk holds nothing else. */
export function formatBasic(disk: EditedDisk): void {
  if (!BASIC_SIZES.includes(disk.sectors)) {
    throw badInput("sectors", disk.sectors, `${BASIC_SIZES.join(", ")} for Disk BASIC`);
  }
  for (let sector = 0; sector < disk.sectors; sector++) disk.replace(sector).fill(GRANULE.free);
}
