import type { DriveSet } from "../drive-set";
import { SECTOR_BYTES } from "../images/image-format";
import type { SectorReader } from "./volume";

/** Sectors are fetched in blocks, since FLEX needs nearly all of them. A floppy's worth of blocks is kept. */
const BLOCK_SECTORS = 32;
const BLOCK_BYTES = BLOCK_SECTORS * SECTOR_BYTES;
const KEPT_BLOCKS = 128;

/** The sectors of a mounted disk, read without holding up the computer. */
export class DriveSectors implements SectorReader {
  /** The size of the disk. */
  bytes: number;
  readonly #drives: DriveSet;
  readonly #drive: number;
  readonly #blocks = new Map<number, Promise<Buffer>>();

  constructor(drives: DriveSet, drive: number, bytes: number) {
    this.bytes = bytes;
    this.#drives = drives;
    this.#drive = drive;
  }

  get sectors(): number {
    return Math.ceil(this.bytes / SECTOR_BYTES);
  }

  async read(sector: number): Promise<Buffer> {
    const start = (sector % BLOCK_SECTORS) * SECTOR_BYTES;
    return (await this.#block(Math.floor(sector / BLOCK_SECTORS))).subarray(start, start + SECTOR_BYTES);
  }

  /** Drops what is kept of a sector that has been written. */
  forget(sector: number): void {
    this.#blocks.delete(Math.floor(sector / BLOCK_SECTORS));
  }

  forgetAll(): void {
    this.#blocks.clear();
  }

  #block(number: number): Promise<Buffer> {
    let block = this.#blocks.get(number);
    if (block) return block;
    if (this.#blocks.size >= KEPT_BLOCKS) this.#blocks.clear();
    this.#blocks.set(number, (block = this.#fetch(number * BLOCK_BYTES)));
    return block;
  }

  async #fetch(offset: number): Promise<Buffer> {
    const block = Buffer.alloc(BLOCK_BYTES);
    if (offset < this.bytes) await this.#drives.peek(this.#drive, offset, block.subarray(0, this.bytes - offset));
    return block;
  }
}
