import { isDeepStrictEqual } from "node:util";
import { show, SignalboxError } from "../../core/errors";
import type { Location } from "../folder";
import { HEAD_BYTES, RAW_LAYOUT, recogniseImage, refuseTrackImage, type ImageLayout } from "./image-format";
import { changedError, OpenFile } from "./open-file";

/** Room for a 128 MB NitrOS-9 volume (the largest with one-sector clusters) and HDB-DOS floppies after it. */
export const DEFAULT_GROWTH_LIMIT = 256 * 1024 * 1024;

/** How a protocol treats its images. */
export interface ImageRules {
  /** Look for JVC and VDK headers. Otherwise a file is bare sectors, whatever its size. */
  readonly headers: boolean;
  /**
   * The bytes up to which a short image reads as zeros and grows on write; 0 if images never grow.
   * An image that is already larger is served whole.
   */
  readonly growthLimit: number;
}

/** What a drive holds: an image, or an image under an overlay. Offsets count from sector 0, and failures throw. */
export interface Medium {
  readonly layout: ImageLayout;
  readonly writable: boolean;
  /** Bytes of sector data. Throws if the file was deleted or replaced; `read` and `write` do not check that. */
  size(): number;
  read(into: Uint8Array, offset: number): void;
  write(data: Uint8Array, offset: number): void;
  flush(): Promise<void>;
  close(): Promise<void>;
}

export class Image implements Medium {
  readonly name: string;
  readonly layout: ImageLayout;
  readonly writable: boolean;
  readonly #file: OpenFile;
  readonly #rules: ImageRules;
  #lastSize = 0;

  constructor(location: Location, rules: ImageRules, readOnly: boolean) {
    const file = new OpenFile(location, readOnly ? "read" : "write");
    try {
      this.layout = readLayout(file, rules.headers);
    } catch (error) {
      void file.close();
      throw error;
    }
    this.name = file.name;
    this.writable = file.writable && !this.layout.writeProtected;
    this.#file = file;
    this.#rules = rules;
  }

  size(): number {
    const size = Math.max(0, this.#file.size() - this.layout.headerBytes);
    // Copying another image over this one, or finishing a copy, keeps the file but may move its sectors.
    if (size !== this.#lastSize && !this.#hasSameLayout()) throw changedError(this.name);
    return (this.#lastSize = size);
  }

  read(into: Uint8Array, offset: number): void {
    const count = this.#file.read(into, this.layout.headerBytes + offset);
    if (count === into.length) return;
    if (offset + into.length > this.#rules.growthLimit) throw this.#pastEnd(this.size(), this.#rules.growthLimit);
    into.fill(0, count);
  }

  write(data: Uint8Array, offset: number): void {
    const { headerBytes } = this.layout;
    const end = offset + data.length;
    this.#file.write(data, headerBytes + offset, headerBytes + this.checkRoom(end));
    if (end > this.#lastSize) this.#lastSize = end;
  }

  /** Returns the image's size. Throws if the image is shorter than `end` and may not grow that far. */
  checkRoom(end: number): number {
    if (end <= this.#lastSize) return this.#lastSize;
    const size = this.size();
    const limit = Math.min(this.#rules.growthLimit, this.layout.capacity);
    if (end > size && end > limit) throw this.#pastEnd(size, limit);
    return size;
  }

  flush(): Promise<void> {
    return this.#file.flush();
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  #hasSameLayout(): boolean {
    try {
      return isDeepStrictEqual(readLayout(this.#file, this.#rules.headers), this.layout);
    } catch {
      return false;
    }
  }

  #pastEnd(size: number, limit: number): SignalboxError {
    const room = limit > size ? `may grow to ${limit} bytes` : `has ${size} bytes and does not grow`;
    return new SignalboxError("limit", `The sector is past the end of ${show(this.name)}, which ${room}`, {
      reason: "past-end",
    });
  }
}

function readLayout(file: OpenFile, headers: boolean): ImageLayout {
  const head = Buffer.alloc(HEAD_BYTES);
  file.read(head, 0);
  if (headers) return recogniseImage(file.name, head, file.size());
  refuseTrackImage(file.name, head, file.size());
  return RAW_LAYOUT;
}
