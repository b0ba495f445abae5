import { basename, dirname, join } from "node:path";
import { show, SignalboxError } from "../../core/errors";
import type { DriveSet } from "../../disk/drive-set";
import { fileError } from "../../disk/file-errors";
import { files, runAsync } from "../../disk/file-work";
import type { Location } from "../../disk/folder";
import { OpenFile } from "../../disk/images/open-file";

const MAX_FILE_BYTES = 256 * 1024 * 1024;

/** A file of the card that the host is reading. */
export class FileReader {
  readonly name: string;
  readonly #file: OpenFile;
  #position = 0;

  private constructor(file: OpenFile) {
    this.name = file.name;
    this.#file = file;
  }

  static async open(location: Location): Promise<FileReader> {
    return new FileReader(await runAsync(OpenFile.open(location, "read")));
  }

  /** Up to `count` bytes, and none at the end. */
  async read(count: number): Promise<Buffer> {
    const bytes = Buffer.alloc(count);
    const length = await runAsync(this.#file.read(bytes, this.#position));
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

  private constructor(path: string, draftPath: string, draft: OpenFile) {
    this.name = draft.name;
    this.#path = path;
    this.#draftPath = draftPath;
    this.#draft = draft;
  }

  static async open(location: Location, drives: DriveSet): Promise<FileWriter> {
    const { name, path, exists } = location;
    drives.folder.checkWritable();
    if (exists && (await isProtected(location, drives)))
      throw new SignalboxError("refused", `${show(name)} is write-protected`);
    // The draft's name is fixed, so that the next write removes a draft that a power cut left behind.
    const draftPath = join(dirname(path), `.${basename(path)}.part`);
    await runAsync(files.remove(draftPath));
    return new FileWriter(path, draftPath, await runAsync(OpenFile.open({ name, path: draftPath }, "create")));
  }

  /** After one failure every write fails, and so does `close`: a file with a hole must not replace a whole one. */
  async write(bytes: Uint8Array): Promise<void> {
    if (this.#size + bytes.length > MAX_FILE_BYTES) {
      this.#failure ??= new SignalboxError("limit", `${show(this.name)} would be over ${MAX_FILE_BYTES} bytes`);
    }
    if (this.#failure) throw this.#failure;
    try {
      await runAsync(this.#draft.write(bytes, this.#size, this.#size));
      this.#size += bytes.length;
    } catch (error) {
      throw (this.#failure = fileError("write", this.name, error));
    }
  }

  async close(): Promise<void> {
    try {
      await this.#draft.close();
      if (this.#failure) throw this.#failure;
      await runAsync(files.rename(this.#draftPath, this.#path));
    } catch (error) {
      await runAsync(files.remove(this.#draftPath));
      throw fileError("write", this.name, error);
    }
  }

  /** Leaves the old file as it was. */
  async abandon(): Promise<void> {
    try {
      await runAsync(files.remove(this.#draftPath));
    } finally {
      await this.#draft.close();
    }
  }
}

async function isProtected(location: Location, drives: DriveSet): Promise<boolean> {
  const file = await runAsync(OpenFile.open(location, "write"));
  file.drop();
  if (!file.writable || drives.snapshot(location).some(({ readOnly }) => readOnly)) return true;
  return (await drives.usesOverlayAsync(location)) || drives.isMarkedReadOnly(location);
}
