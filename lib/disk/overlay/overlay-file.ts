import { show, SignalboxError } from "../../core/errors";
import { files, type FileWork } from "../file-work";
import type { Location } from "../folder";
import { changedError, OpenFile } from "../images/open-file";

export const OVERLAY_SUFFIX = ".overlay";
const OVERLAY_VERSION = 1;
const MAX_OVERLAY_BYTES = 64 * 1024 * 1024;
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
const RECORDS_PER_READ = 1024;

/** Changed bytes that lie next to each other in the image. */
export interface Run {
  readonly offset: number;
  readonly data: Buffer;
}

export function refuseOverlayFile({ name, path }: Location): void {
  if (!path.endsWith(OVERLAY_SUFFIX)) return;
  throw new SignalboxError("bad-file", `${show(name)} is the name of an overlay: use its image, with the overlay on`);
}

export function* hasOverlayFile({ path }: Location): FileWork<boolean> {
  return (yield* files.lstat(path + OVERLAY_SUFFIX)) !== undefined;
}

/** Whether the error is about an overlay file that can never be committed to the image that lies beside it. */
export function isForeignOverlay(error: unknown): boolean {
  return error instanceof ForeignOverlay;
}

/** Whether the error is about changes to an image that another program has changed since. They can only be discarded. */
export function isStaleOverlay(error: unknown): boolean {
  return error instanceof StaleOverlay;
}

function staleOverlayError(image: string): SignalboxError {
  const problem = `${show(image + OVERLAY_SUFFIX)} holds changes to an image that has changed since`;
  return new StaleOverlay("bad-file", `${problem}: mount the image without it, and discard them`, {
    reason: "overlay",
  });
}

class ForeignOverlay extends SignalboxError {}
class StaleOverlay extends ForeignOverlay {}

/** The changed blocks of one image. The file is made by the first write, so mounting leaves nothing behind. */
export class OverlayFile {
  /** The offset in the image just past the last changed block. */
  reach = 0;
  /** Some of the changes may be in the image already. */
  commitBegun = false;
  readonly #place: Pick<Location, "name" | "path">;
  readonly #fingerprint: () => FileWork<Buffer>;
  readonly #positions = new Map<number, number>();
  #file: OpenFile | undefined;
  /** Where the next record goes, or 0 while the file has no header. */
  #end = 0;

  private constructor(image: Location, fingerprint: () => FileWork<Buffer>) {
    this.#place = { name: image.name + OVERLAY_SUFFIX, path: image.path + OVERLAY_SUFFIX };
    this.#fingerprint = fingerprint;
  }

  static *open(image: Location, fingerprint: () => FileWork<Buffer>): FileWork<OverlayFile> {
    const changes = new OverlayFile(image, fingerprint);
    if (!(yield* hasOverlayFile(image))) return changes;
    const file = yield* OpenFile.open(changes.#place, "write");
    try {
      // An empty file is one whose header a crash cut off.
      if ((yield* file.size()) > 0) yield* changes.#load(file);
    } catch (error) {
      file.drop();
      throw error;
    }
    changes.#file = file;
    return changes;
  }

  get changedBytes(): number {
    return this.#positions.size * BLOCK_BYTES;
  }

  get recordCount(): number {
    return Math.max(0, this.#end - HEADER_BYTES) / RECORD_BYTES;
  }

  /** Throws if the file was deleted or replaced, or was made by something else. */
  *check(): FileWork<void> {
    const hasAppeared = !this.#file && (yield* files.lstat(this.#place.path)) !== undefined;
    // A blocking write may have made the file during that look.
    if (this.#file) yield* this.#file.size();
    else if (hasAppeared) throw changedError(this.#place.name);
  }

  /** Lays the changed blocks over bytes that were read from the image. */
  *patch(into: Uint8Array, offset: number): FileWork<void> {
    const end = offset + into.length;
    for (let start = offset - (offset % BLOCK_BYTES); start < end; start += BLOCK_BYTES) {
      const position = this.#positions.get(start / BLOCK_BYTES);
      if (position === undefined || !this.#file) continue;
      const from = Math.max(start, offset);
      yield* this.#file.read(into.subarray(from - offset, start + BLOCK_BYTES - offset), position + from - start);
    }
  }

  /** The changes in `count` records from number `first` on, with neighbouring blocks joined. */
  *readRuns(first: number, count: number): FileWork<Run[]> {
    const records = Buffer.alloc(Math.min(count, this.recordCount - first) * RECORD_BYTES);
    if (this.#file) yield* this.#file.read(records, HEADER_BYTES + first * RECORD_BYTES);
    const runs: Run[] = [];
    for (let at = 0; at < records.length; at += RECORD_BYTES) {
      const offset = (records.readUInt32BE(at) - 1) * BLOCK_BYTES;
      if (offset < 0) continue;
      const data = records.subarray(at + NUMBER_BYTES, at + RECORD_BYTES);
      const last = runs.at(-1);
      if (last && last.offset + last.data.length === offset) {
        runs[runs.length - 1] = { offset: last.offset, data: Buffer.concat([last.data, data]) };
      } else runs.push({ offset, data });
    }
    return runs;
  }

  *write(data: Uint8Array, offset: number): FileWork<void> {
    const file = (this.#file ??= yield* OpenFile.open(this.#place, "create"));
    if (this.#end === 0) {
      const start = [Buffer.from(SIGNATURE), Uint8Array.of(OVERLAY_VERSION, 0)];
      yield* file.write(Buffer.concat([...start, yield* this.#fingerprint()]), 0, 0);
      this.#end = HEADER_BYTES;
    }
    const added: Buffer[] = [];
    for (let at = 0; at < data.length; at += BLOCK_BYTES) {
      const block = (offset + at) / BLOCK_BYTES;
      const bytes = data.subarray(at, at + BLOCK_BYTES);
      const position = this.#positions.get(block);
      if (position === undefined) added.push(encodeRecord(block, bytes));
      else yield* file.write(bytes, position);
    }
    if (added.length === 0) return;
    if (this.changedBytes + added.length * BLOCK_BYTES > MAX_OVERLAY_BYTES) {
      throw new SignalboxError(
        "limit",
        `${show(file.name)} is full at ${MAX_OVERLAY_BYTES} bytes: commit or discard it`,
      );
    }
    const records = Buffer.concat(added);
    yield* file.write(records, this.#end, this.#end);
    this.#index(records);
  }

  /** Marks the file, so that after an interrupted commit it is accepted although the image's fingerprint changed. */
  *beginCommit(): FileWork<void> {
    if (!this.#file) return;
    yield* this.#checkHeader(this.#file);
    yield* this.#file.write(Uint8Array.of(1), COMMITTING_AT);
    this.commitBegun = true;
  }

  *remove(): FileWork<void> {
    yield* files.remove(this.#place.path);
    this.#file?.drop();
    this.#file = undefined;
    this.#positions.clear();
    this.#end = 0;
    this.reach = 0;
    this.commitBegun = false;
  }

  async flush(): Promise<void> {
    await this.#file?.flush();
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }

  *#checkHeader(file: OpenFile): FileWork<void> {
    const refuse = (problem: string, Kind = SignalboxError): SignalboxError =>
      new Kind("bad-file", `${show(file.name)} ${problem}: move it away or delete it`, { reason: "overlay" });
    const header = Buffer.alloc(HEADER_BYTES);
    yield* file.read(header, 0);
    if (header.toString("latin1", 0, VERSION_AT) !== SIGNATURE) throw refuse("is not an overlay", ForeignOverlay);
    if (header[VERSION_AT] !== OVERLAY_VERSION) throw refuse("is from a later release");
    const longest = HEADER_BYTES + (MAX_OVERLAY_BYTES / BLOCK_BYTES) * RECORD_BYTES;
    if ((yield* file.size()) > longest) throw refuse("is too large");
    this.commitBegun = header[COMMITTING_AT] !== 0;
    if (!this.commitBegun && !header.subarray(FINGERPRINT_AT).equals(yield* this.#fingerprint())) {
      throw staleOverlayError(file.name.slice(0, -OVERLAY_SUFFIX.length));
    }
  }

  *#load(file: OpenFile): FileWork<void> {
    yield* this.#checkHeader(file);
    this.#end = HEADER_BYTES;
    const chunk = Buffer.alloc(RECORD_BYTES * RECORDS_PER_READ);
    for (let count = chunk.length; count === chunk.length;) {
      count = yield* file.read(chunk, this.#end);
      this.#index(chunk.subarray(0, count));
    }
  }

  /** Adds records from the end of the file to the index. An incomplete last one is skipped, and later overwritten. */
  #index(records: Buffer): void {
    for (let at = 0; at + RECORD_BYTES <= records.length; at += RECORD_BYTES) {
      const numberPlusOne = records.readUInt32BE(at);
      if (numberPlusOne > 0) this.#positions.set(numberPlusOne - 1, this.#end + NUMBER_BYTES);
      this.reach = Math.max(this.reach, numberPlusOne * BLOCK_BYTES);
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
