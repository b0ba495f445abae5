import fs from "node:fs";
import { show, SignalboxError, systemCode } from "../../core/errors";
import { fileError } from "../file-errors";
import { files, LANES, runAsync, type FileWork } from "../file-work";
import type { Location } from "../folder";

const { O_RDONLY, O_RDWR, O_CREAT, O_EXCL, O_NOFOLLOW, O_NONBLOCK } = fs.constants;
/** Do not follow a link that appeared after the path was checked, and do not hang on a named pipe. */
const CAUTIOUS = O_NOFOLLOW | O_NONBLOCK;
const ANY_WRITE_PERMISSION = 0o222;
const WRITING_FORBIDDEN = new Set(["EACCES", "EPERM", "EROFS", "ETXTBSY"]);

/** `write` falls back to reading where the system forbids more. `create` needs a name that is not taken. */
export type Access = "read" | "write" | "create";

type Place = Pick<Location, "name" | "path">;

/** Whether the error means that the file was deleted or replaced, so that it must be opened again. */
export function isOutdated({ reason }: SignalboxError): boolean {
  return reason === "deleted" || reason === "changed";
}

export function changedError(name: string): SignalboxError {
  return new SignalboxError("io", `${show(name)} was changed by another program`, { reason: "changed" });
}

/** A regular file. Nothing is cached, so every user of it, in this process or another, sees the same bytes. */
export class OpenFile {
  readonly name: string;
  readonly writable: boolean;
  readonly #path: string;
  readonly #opened: fs.Stats;
  readonly #fd: number;
  #callsUnderWay = 0;
  #whenIdle: (() => void) | undefined;
  #dirty = false;
  #running: Promise<void> | undefined;
  #queued: Promise<void> | undefined;
  #closing: Promise<void> | undefined;

  private constructor({ name, path }: Place, fd: number, stats: fs.Stats, access: Access) {
    this.name = name;
    this.#path = path;
    this.#opened = stats;
    this.#fd = fd;
    // Root may write to anything, but a file marked read-only was meant to be left alone.
    this.writable = access !== "read" && (stats.mode & ANY_WRITE_PERMISSION) !== 0;
  }

  static *open(place: Place, access: Access): FileWork<OpenFile> {
    const flags = { read: O_RDONLY, write: O_RDWR, create: O_RDWR | O_CREAT | O_EXCL }[access];
    let fd: number | undefined;
    try {
      fd = yield* files.open(place.path, flags | CAUTIOUS);
      const stats = yield* files.lstat(place.path);
      if (!stats?.isFile()) throw new SignalboxError("bad-file", `${show(place.name)} is not a file`);
      return new OpenFile(place, fd, stats, access);
    } catch (error) {
      if (fd !== undefined) yield* files.close(fd);
      if (access === "write" && WRITING_FORBIDDEN.has(systemCode(error) ?? ""))
        return yield* OpenFile.open(place, "read");
      throw fileError(access === "create" ? "create" : "open", place.name, error);
    }
  }

  /**
   * Throws once the name no longer leads to this file, or its read-only mark has changed. The system would go on
   * taking writes for a file that is protected, deleted or in the wastebasket.
   */
  *size(): FileWork<number> {
    const stats = yield* files.lstat(this.#path);
    if (stats?.ino !== this.#opened.ino) {
      throw new SignalboxError("not-found", `${show(this.name)} was deleted while it was in use`, {
        reason: "deleted",
      });
    }
    if ((stats.mode ^ this.#opened.mode) & ANY_WRITE_PERMISSION) throw changedError(this.name);
    return stats.size;
  }

  /** Returns the number of bytes read, which is short only at the end of the file. */
  read(into: Uint8Array, position: number): FileWork<number> {
    return this.#whileOpen(files.read(this.#fd, into, position));
  }

  /** A write that fails while growing the file from `oldSize` is taken back, so no part of a sector is left. */
  write(data: Uint8Array, position: number, oldSize = Infinity): FileWork<void> {
    return this.#whileOpen(this.#writeAll(data, position, oldSize));
  }

  *resize(size: number): FileWork<void> {
    yield* this.#whileOpen(files.truncate(this.#fd, size));
    this.#dirty = true;
  }

  /** Resolves when every finished write is on the medium. Calls made during a flush share the next one. */
  flush(): Promise<void> {
    if (!this.#dirty) return this.#running ?? Promise.resolve();
    if (this.#running) {
      const next = (): Promise<void> => {
        this.#queued = undefined;
        return this.flush();
      };
      return (this.#queued ??= this.#running.then(next, next));
    }
    this.#dirty = false;
    return (this.#running = runAsync(files.flush(this.#fd), LANES.flushing)
      .catch((error: unknown) => {
        throw fileError("flush", this.name, error);
      })
      .finally(() => (this.#running = undefined)));
  }

  /** Flushes first, and lets go of the file even if that fails. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  /** Closes a file that was only read, or whose content no longer matters. */
  drop(): void {
    this.close().catch(() => undefined);
  }

  async #close(): Promise<void> {
    // The system gives a closed file's number to the next file, and a call still under way would then reach that one.
    if (this.#callsUnderWay > 0) await new Promise<void>((resolve) => (this.#whenIdle = resolve));
    await this.flush().finally(() => runAsync(files.close(this.#fd)));
  }

  *#whileOpen<R>(work: FileWork<R>): FileWork<R> {
    if (this.#closing) throw new SignalboxError("closed", `${show(this.name)} is no longer open`);
    this.#callsUnderWay++;
    try {
      return yield* work;
    } finally {
      if (--this.#callsUnderWay === 0) this.#whenIdle?.();
    }
  }

  *#writeAll(data: Uint8Array, position: number, oldSize: number): FileWork<void> {
    try {
      for (let done = 0; done < data.length;) done += yield* files.write(this.#fd, data, done, position + done);
    } catch (error) {
      if (position + data.length > oldSize) yield* files.truncate(this.#fd, oldSize);
      throw error;
    } finally {
      this.#dirty = true;
    }
  }
}
