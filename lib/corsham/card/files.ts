import { renameSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { show, SignalboxError } from "../../core/errors";
import type { DriveSet } from "../../disk/drive-set";
import { fileError } from "../../disk/file-errors";
import type { Location } from "../../disk/folder";
import { OpenFile } from "../../disk/images/open-file";

export const MAX_FILE_BYTES = 256 * 1024 * 1024;

/** A file of the card that the host is reading. */
export class FileReader {
  readonly name: string;
  readonly #file: OpenFile;
  #position = 0;

  constructor(location: Location) {
    this.name = location.name;
    this.#file = new OpenFile(location, "read");
  }

  /** Up to `count` bytes, and none at the end. */
  read(count: number): Buffer {
    const bytes = Buffer.alloc(count);
    const length = this.#file.read(bytes, this.#position);
    this.#position += length;
    return bytes.subarray(0, length);
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}

/** A file that the host is writing. It grows under a hidden name, and replaces the old one only when it is closed. */
export class FileWriter {
  readonly name: string;
  readonly #path: string;
  readonly #draftPath: string;
  readonly #draft: OpenFile;
  #size = 0;
  #failure: SignalboxError | undefined;

  constructor(location: Location, drives: DriveSet) {
    drives.folder.checkWritable();
    if (location.exists && isProtected(location, drives)) {
      throw new SignalboxError("refused", `${show(location.name)} is write-protected`);
    }
    this.name = location.name;
    this.#path = location.path;
    // The draft's name is fixed, so that the next write removes a draft that a power cut left behind.
    this.#draftPath = join(dirname(location.path), `.${basename(location.path)}.part`);
    rmSync(this.#draftPath, { force: true });
    this.#draft = new OpenFile({ name: location.name, path: this.#draftPath }, "create");
  }

  /** After one failure every write fails, and so does `close`: a file with a hole must not replace a whole one. */
  write(bytes: Uint8Array): void {
    if (this.#size + bytes.length > MAX_FILE_BYTES) {
      this.#failure ??= new SignalboxError("limit", `${show(this.name)} would be over ${MAX_FILE_BYTES} bytes`);
    }
    if (this.#failure) throw this.#failure;
    try {
      this.#draft.write(bytes, this.#size, this.#size);
      this.#size += bytes.length;
    } catch (error) {
      throw (this.#failure = fileError("write", this.name, error));
    }
  }

  async close(): Promise<void> {
    try {
      await this.#draft.close();
      if (this.#failure) throw this.#failure;
      renameSync(this.#draftPath, this.#path);
    } catch (error) {
      rmSync(this.#draftPath, { force: true });
      throw fileError("write", this.name, error);
    }
  }

  /** Leaves the old file as it was. */
  async abandon(): Promise<void> {
    try {
      rmSync(this.#draftPath, { force: true });
    } finally {
      await this.#draft.close();
    }
  }
}

function isProtected(location: Location, drives: DriveSet): boolean {
  const file = new OpenFile(location, "write");
  void file.close();
  return !file.writable || drives.usesOverlay(location) || drives.holding(location).some(({ readOnly }) => readOnly);
}
