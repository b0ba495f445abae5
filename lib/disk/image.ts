import { show, SignalboxError } from "../core/errors";
import type { Location } from "./folder";
import { HEAD_BYTES, RAW_LAYOUT, recogniseImage, refuseTrackImage, type ImageLayout } from "./image-format";
import { OpenFile } from "./open-file";

/** Twice the largest volume that NitrOS-9 makes with one sector a cluster, so HDB-DOS floppies fit behind one. */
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
  /** Bytes of sector data. It throws once the file has been deleted, which `read` and `write` may not notice. */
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
  readonly #growthLimit: number;
  #lastSize = 0;

  constructor(location: Location, { headers, growthLimit }: ImageRules, readOnly: boolean) {
    const file = new OpenFile(location, readOnly ? "read" : "write");
    try {
      const head = Buffer.alloc(HEAD_BYTES);
      file.read(head, 0);
      if (!headers) refuseTrackImage(file.name, head, file.size());
      this.layout = headers ? recogniseImage(file.name, head, file.size()) : RAW_LAYOUT;
    } catch (error) {
      void file.close();
      throw error;
    }
    this.name = file.name;
    this.writable = file.writable && !this.layout.writeProtected;
    this.#file = file;
    this.#growthLimit = growthLimit;
  }

  size(): number {
    return (this.#lastSize = Math.max(0, this.#file.size() - this.layout.headerBytes));
  }

  read(into: Uint8Array, offset: number): void {
    const count = this.#file.read(into, this.layout.headerBytes + offset);
    if (count === into.length) return;
    if (offset + into.length > this.#growthLimit) throw this.#pastEnd(this.size(), this.#growthLimit);
    into.fill(0, count);
  }

  write(data: Uint8Array, offset: number): void {
    const { headerBytes } = this.layout;
    this.#file.write(data, headerBytes + offset, headerBytes + this.checkRoom(offset + data.length));
  }

  /** Throws unless the image reaches `end` or may grow to it. Returns its size, which is looked up only for growth. */
  checkRoom(end: number): number {
    if (end <= this.#lastSize) return this.#lastSize;
    const size = this.size();
    const limit = Math.min(this.#growthLimit, this.layout.capacity);
    if (end > size && end > limit) throw this.#pastEnd(size, limit);
    return size;
  }

  flush(): Promise<void> {
    return this.#file.flush();
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  #pastEnd(size: number, limit: number): SignalboxError {
    const room = limit > size ? `may grow to ${limit} bytes` : `has ${size} bytes and does not grow`;
    return new SignalboxError("limit", `The sector is past the end of ${show(this.name)}, which ${room}`, {
      reason: "past-end",
    });
  }
}
