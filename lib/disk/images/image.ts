import { isDeepStrictEqual } from "node:util";
import { show, SignalboxError } from "../../core/errors";
import type { FileWork } from "../file-work";
import type { Location } from "../folder";
import { LONG_HEAD_BYTES } from "./containers";
import { dmkSectors } from "./dmk";
import { readDmkHeader } from "./dmk-track";
import { flxSectors, readFlxHeader } from "./flx";
import { HEAD_BYTES, recogniseImage, SECTOR_BYTES, type ImageLayout } from "./image-format";
import { changedError, OpenFile } from "./open-file";
import { plainSectors, type Sectors } from "./sectors";

/** Room for a 128 MB NitrOS-9 volume (the largest with one-sector clusters) and HDB-DOS floppies after it. */
export const DEFAULT_GROWTH_LIMIT = 256 * 1024 * 1024;

/** How a protocol treats its images. */
export interface ImageRules {
  /** Sectors have 256 bytes, so what is left over in a file is a header. Otherwise bare sectors may have any size. */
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
  /** Bytes of sector data, as last seen. */
  readonly size: number;
  /** Brings `size` up to date. Throws if the file was deleted or replaced; `read` and `write` do not check that. */
  check(): FileWork<void>;
  read(into: Uint8Array, offset: number): FileWork<void>;
  write(data: Uint8Array, offset: number): FileWork<void>;
  flush(): Promise<void>;
  close(): Promise<void>;
}

export class Image implements Medium {
  readonly name: string;
  readonly layout: ImageLayout;
  readonly writable: boolean;
  size: number;
  readonly #file: OpenFile;
  readonly #rules: ImageRules;
  readonly #sectors: Sectors;
  #fileSize: number;

  private constructor(file: OpenFile, rules: ImageRules, { layout, fileSize }: Recognised, sectors: Sectors) {
    this.name = file.name;
    this.layout = layout;
    this.writable = file.writable && !layout.writeProtected;
    this.size = sectors.size(fileSize);
    this.#file = file;
    this.#rules = rules;
    this.#sectors = sectors;
    this.#fileSize = fileSize;
  }

  static *open(location: Location, rules: ImageRules, readOnly: boolean): FileWork<Image> {
    const file = yield* OpenFile.open(location, readOnly ? "read" : "write");
    try {
      const recognised = yield* recognise(file, rules);
      return new Image(file, rules, recognised, yield* sectorsOf(file, rules, recognised));
    } catch (error) {
      file.drop();
      throw error;
    }
  }

  *check(): FileWork<void> {
    const fileSize = yield* this.#file.size();
    if (fileSize === this.#fileSize) return;
    // Copying another image over this one, or finishing a copy, keeps the file but may move its sectors.
    if (!this.#sectors.canGrow || !(yield* this.#hasSameLayout())) throw changedError(this.name);
    this.#fileSize = fileSize;
    this.size = this.#sectors.size(fileSize);
  }

  *read(into: Uint8Array, offset: number): FileWork<void> {
    const count = yield* this.#sectors.read(into, offset);
    if (count === into.length) return;
    if (offset + into.length > this.#rules.growthLimit) {
      yield* this.check();
      throw this.#pastEnd(this.#rules.growthLimit);
    }
    into.fill(0, count);
  }

  *write(data: Uint8Array, offset: number): FileWork<void> {
    const end = offset + data.length;
    yield* this.checkRoom(offset, end);
    yield* this.#sectors.write(data, offset, this.size);
    if (end <= this.size) return;
    this.size = end;
    this.#fileSize = this.layout.headerBytes + end;
  }

  /** Throws unless the image has a place for these bytes, or may grow to have one. */
  *checkRoom(offset: number, end: number): FileWork<void> {
    this.#sectors.checkPresent?.(offset, end);
    if (end <= this.size) return;
    yield* this.check();
    const limit = this.#sectors.canGrow ? Math.min(this.#rules.growthLimit, this.layout.capacity) : 0;
    if (end > this.size && end > limit) throw this.#pastEnd(limit);
  }

  flush(): Promise<void> {
    return this.#file.flush();
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  drop(): void {
    this.#file.drop();
  }

  *#hasSameLayout(): FileWork<boolean> {
    try {
      return isDeepStrictEqual((yield* recognise(this.#file, this.#rules)).layout, this.layout);
    } catch {
      return false;
    }
  }

  #pastEnd(limit: number): SignalboxError {
    const room = limit > this.size ? `may grow to ${limit} bytes` : `has ${this.size} bytes and does not grow`;
    return new SignalboxError("limit", `The sector is past the end of ${show(this.name)}, which ${room}`, {
      reason: "past-end",
    });
  }
}

interface Recognised {
  readonly layout: ImageLayout;
  readonly head: Buffer;
  readonly fileSize: number;
}

function* recognise(file: OpenFile, rules: ImageRules, headBytes = HEAD_BYTES): FileWork<Recognised> {
  const head = Buffer.alloc(headBytes);
  yield* file.read(head, 0);
  const fileSize = yield* file.size();
  try {
    return { layout: recogniseImage(file.name, head, fileSize, !rules.headers), head, fileSize };
  } catch (error) {
    // Before refusing, read far enough to see whether this is a Disk BASIC disk that only starts like another format.
    if (headBytes === HEAD_BYTES) return yield* recognise(file, rules, LONG_HEAD_BYTES);
    throw error;
  }
}

function* sectorsOf(file: OpenFile, rules: ImageRules, { layout, head, fileSize }: Recognised): FileWork<Sectors> {
  if (layout.format === "flx") return flxSectors(file, readFlxHeader(file.name, head, fileSize));
  const dmk = layout.format === "dmk" && readDmkHeader(head, fileSize);
  if (dmk) return yield* dmkSectors(file, dmk, rules.headers ? SECTOR_BYTES : undefined);
  return plainSectors(file, layout.headerBytes);
}
