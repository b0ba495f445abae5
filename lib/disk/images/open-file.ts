import fs from "node:fs";
import { show, SignalboxError, systemCode } from "../../core/errors";
import { fileError } from "../file-errors";
import type { Location } from "../folder";

const { O_RDONLY, O_RDWR, O_CREAT, O_EXCL, O_NOFOLLOW, O_NONBLOCK } = fs.constants;
/** Do not follow a link that appeared after the path was checked, and do not hang on a named pipe. */
const CAUTIOUS = O_NOFOLLOW | O_NONBLOCK;
const ANY_WRITE_PERMISSION = 0o222;
const MAY_BE_MISSING = { throwIfNoEntry: false } as const;
const WRITING_FORBIDDEN = new Set(["EACCES", "EPERM", "EROFS", "ETXTBSY"]);

/** `write` falls back to reading where the system forbids more. `create` needs a name that is not taken. */
export type Access = "read" | "write" | "create";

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
  readonly #inode: number;
  readonly #mode: number;
  readonly #fd: number;
  #dirty = false;
  #running: Promise<void> | undefined;
  #queued: Promise<void> | undefined;
  #closing: Promise<void> | undefined;

  constructor({ name, path }: Pick<Location, "name" | "path">, access: Access) {
    const { fd, writable } = openDescriptor(name, path, access);
    const stats = fs.lstatSync(path, MAY_BE_MISSING);
    if (!stats?.isFile()) {
      fs.closeSync(fd);
      throw new SignalboxError("bad-file", `${show(name)} is not a file`);
    }
    this.name = name;
    this.#path = path;
    this.#inode = stats.ino;
    this.#mode = stats.mode;
    this.#fd = fd;
    // Root may write to anything, but a file marked read-only was meant to be left alone.
    this.writable = writable && (stats.mode & ANY_WRITE_PERMISSION) !== 0;
  }

  /**
   * Throws once the name no longer leads to this file, or its read-only mark has changed. The system would go on
   * taking writes for a file that is protected, deleted or in the wastebasket.
   */
  size(): number {
    const stats = fs.lstatSync(this.#path, MAY_BE_MISSING);
    if (stats?.ino !== this.#inode) {
      throw new SignalboxError("not-found", `${show(this.name)} was deleted while it was in use`, {
        reason: "deleted",
      });
    }
    if ((stats.mode ^ this.#mode) & ANY_WRITE_PERMISSION) throw changedError(this.name);
    return stats.size;
  }

  /** Returns the number of bytes read, which is short only at the end of the file. */
  read(into: Uint8Array, position: number): number {
    return fs.readSync(this.#fd, into, 0, into.length, position);
  }

  /** A write that fails while growing the file from `oldSize` is taken back, so no part of a sector is left. */
  write(data: Uint8Array, position: number, oldSize: number): void {
    this.#dirty = true;
    try {
      for (let done = 0; done < data.length;) {
        done += fs.writeSync(this.#fd, data, done, data.length - done, position + done);
      }
    } catch (error) {
      if (position + data.length > oldSize) fs.ftruncateSync(this.#fd, oldSize);
      throw error;
    }
  }

  /** Resolves when every write so far is on the medium. Calls made during a flush share the next one. */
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
    return (this.#running = new Promise((resolve, reject) => {
      fs.fdatasync(this.#fd, (error) => {
        this.#running = undefined;
        if (error) reject(fileError("flush", this.name, error));
        else resolve();
      });
    }));
  }

  /** Flushes first, and lets go of the file even if that fails. */
  close(): Promise<void> {
    return (this.#closing ??= this.flush().finally(() => fs.closeSync(this.#fd)));
  }
}

function openDescriptor(name: string, path: string, access: Access): { fd: number; writable: boolean } {
  const flags = { read: O_RDONLY, write: O_RDWR, create: O_RDWR | O_CREAT | O_EXCL }[access];
  try {
    return { fd: fs.openSync(path, flags | CAUTIOUS), writable: access !== "read" };
  } catch (error) {
    if (access === "write" && WRITING_FORBIDDEN.has(systemCode(error) ?? "")) return openDescriptor(name, path, "read");
    throw fileError(access === "create" ? "create" : "open", name, error);
  }
}
