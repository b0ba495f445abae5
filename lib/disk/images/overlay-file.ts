import { lstatSync, rmSync } from "node:fs";
import { show, SignalboxError } from "../../core/errors";
import type { Location } from "../folder";
import { OpenFile } from "./open-file";

const OVERLAY_SUFFIX = ".overlay";
export const OVERLAY_VERSION = 1;
export const MAX_OVERLAY_BYTES = 64 * 1024 * 1024;
/** The smallest sector, so that a host may use any size at any time. */
export const BLOCK_BYTES = 128;
export const FINGERPRINT_BYTES = 16;

/** The header is the signature, the version, the committing flag and the image's fingerprint. */
const SIGNATURE = "SIGNALBOX-OVL\n";
const VERSION_AT = 14;
const COMMITTING_AT = 15;
const FINGERPRINT_AT = 16;
const HEADER_BYTES = FINGERPRINT_AT + FINGERPRINT_BYTES;
/** A record is the block's number plus one, then its bytes. So zeros left by a power cut never read as block 0. */
const NUMBER_BYTES = 4;
const RECORD_BYTES = NUMBER_BYTES + BLOCK_BYTES;
const RECORDS_PER_READ = 4096;

export function refuseOverlayFile({ name, path }: Location): void {
  if (!path.endsWith(OVERLAY_SUFFIX)) return;
  throw new SignalboxError("bad-file", `${show(name)} is the name of an overlay: use its image, with the overlay on`);
}

export function hasOverlayFile({ path }: Location): boolean {
  return lstatSync(path + OVERLAY_SUFFIX, { throwIfNoEntry: false }) !== undefined;
}

/** The changed blocks of one image. The file is made by the first write, so mounting leaves nothing behind. */
export class OverlayFile {
  readonly #place: Pick<Location, "name" | "path">;
  readonly #fingerprint: () => Buffer;
  readonly #positions = new Map<number, number>();
  #file: OpenFile | undefined;
  #end = HEADER_BYTES;
  #reach = 0;
  #commitBegun = false;

  constructor(image: Location, fingerprint: () => Buffer) {
    this.#place = { name: image.name + OVERLAY_SUFFIX, path: image.path + OVERLAY_SUFFIX };
    this.#fingerprint = fingerprint;
    if (!hasOverlayFile(image)) return;
    const file = new OpenFile(this.#place, "write");
    try {
      // An empty file is one whose header a crash cut off.
      if (file.size() > 0) this.#load(file);
    } catch (error) {
      void file.close();
      throw error;
    }
    this.#file = file;
  }

  get changedBytes(): number {
    return this.#positions.size * BLOCK_BYTES;
  }

  /** The offset in the image just past the last changed block. */
  get reach(): number {
    return this.#reach;
  }

  /** Some of the changes may be in the image already. */
  get commitBegun(): boolean {
    return this.#commitBegun;
  }

  /** Throws if the file was deleted. */
  checkExists(): void {
    this.#file?.size();
  }

  /** The offset in the image of each changed block. */
  offsets(): number[] {
    return Array.from(this.#positions.keys(), (block) => block * BLOCK_BYTES);
  }

  /** Lays the changed blocks over bytes that were read from the image. */
  patch(into: Uint8Array, offset: number): void {
    for (let at = 0; at < into.length; at += BLOCK_BYTES) {
      const position = this.#positions.get((offset + at) / BLOCK_BYTES);
      if (position !== undefined) this.#file?.read(into.subarray(at, at + BLOCK_BYTES), position);
    }
  }

  write(data: Uint8Array, offset: number): void {
    const file = (this.#file ??= new OpenFile(this.#place, "create"));
    if (file.size() === 0) file.write(this.#header(), 0, 0);
    const added: Buffer[] = [];
    for (let at = 0; at < data.length; at += BLOCK_BYTES) {
      const block = (offset + at) / BLOCK_BYTES;
      const bytes = data.subarray(at, at + BLOCK_BYTES);
      const position = this.#positions.get(block);
      if (position === undefined) added.push(encodeRecord(block, bytes));
      else file.write(bytes, position, this.#end);
    }
    if (added.length === 0) return;
    if (this.changedBytes + added.length * BLOCK_BYTES > MAX_OVERLAY_BYTES) {
      throw new SignalboxError(
        "limit",
        `${show(file.name)} is full at ${MAX_OVERLAY_BYTES} bytes: commit or discard it`,
      );
    }
    const records = Buffer.concat(added);
    file.write(records, this.#end, this.#end);
    this.#index(records);
  }

  /** Marks the file, so that after an interrupted commit it is accepted although the image's fingerprint changed. */
  async beginCommit(): Promise<void> {
    if (!this.#file) return;
    this.#checkHeader(this.#file);
    this.#file.write(Uint8Array.of(1), COMMITTING_AT, this.#end);
    this.#commitBegun = true;
    await this.flush();
  }

  async remove(): Promise<void> {
    const file = this.#file;
    rmSync(this.#place.path, { force: true });
    this.#file = undefined;
    this.#positions.clear();
    this.#end = HEADER_BYTES;
    this.#reach = 0;
    this.#commitBegun = false;
    await file?.close();
  }

  async flush(): Promise<void> {
    await this.#file?.flush();
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }

  #header(): Buffer {
    return Buffer.concat([Buffer.from(SIGNATURE), Uint8Array.of(OVERLAY_VERSION, 0), this.#fingerprint()]);
  }

  #checkHeader(file: OpenFile): void {
    const refuse = (problem: string): SignalboxError =>
      new SignalboxError("bad-file", `${show(file.name)} ${problem}: move it away or delete it`, { reason: "overlay" });
    const header = Buffer.alloc(HEADER_BYTES);
    file.read(header, 0);
    if (header.toString("latin1", 0, VERSION_AT) !== SIGNATURE) throw refuse("is not an overlay");
    if (header[VERSION_AT] !== OVERLAY_VERSION) throw refuse("is from a later release");
    if (file.size() > HEADER_BYTES + (MAX_OVERLAY_BYTES / BLOCK_BYTES) * RECORD_BYTES) throw refuse("is too large");
    this.#commitBegun = header[COMMITTING_AT] !== 0;
    if (!this.#commitBegun && !header.subarray(FINGERPRINT_AT).equals(this.#fingerprint())) {
      throw refuse("holds changes to an image that has changed since");
    }
  }

  #load(file: OpenFile): void {
    this.#checkHeader(file);
    const chunk = Buffer.alloc(RECORD_BYTES * RECORDS_PER_READ);
    for (let count = chunk.length; count === chunk.length;) {
      count = file.read(chunk, this.#end);
      this.#index(chunk.subarray(0, count));
    }
  }

  /** Adds records from the end of the file to the index. An incomplete last one is skipped, and later overwritten. */
  #index(records: Buffer): void {
    for (let at = 0; at + RECORD_BYTES <= records.length; at += RECORD_BYTES) {
      const numberPlusOne = records.readUInt32BE(at);
      if (numberPlusOne > 0) this.#positions.set(numberPlusOne - 1, this.#end + NUMBER_BYTES);
      this.#reach = Math.max(this.#reach, numberPlusOne * BLOCK_BYTES);
      this.#end += RECORD_BYTES;
    }
  }
}

function encodeRecord(block: number, bytes: Uint8Array): Buffer {
  const record = Buffer.allocUnsafe(RECORD_BYTES);
  record.writeUInt32BE(block + 1);
  record.set(bytes, NUMBER_BYTES);
  return record;
}
