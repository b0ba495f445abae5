import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { printable, show, SignalboxError, systemCode } from "../core/errors";
import { fileError } from "./file-errors";
import { files, LANES, runBlocking, runAsync, type FileWork } from "./file-work";
import { nameParts } from "./mount";

const MAX_LISTED_FILES = 10_000;

export interface Location {
  /** As the folder spells it, with `/` between its parts. */
  readonly name: string;
  /** The real path, which is inside the folder. */
  readonly path: string;
  readonly exists: boolean;
}

export interface FolderEntry {
  readonly name: string;
  readonly isFolder: boolean;
  readonly bytes: number;
  readonly modified: Date;
}

/** The only way from a name to a path. Whatever a host or a flow asks for, the path is inside this folder. */
export class ServedFolder {
  readonly path: string;
  /** @internal Nothing in the folder may be written, created or deleted. */
  readonly readOnly: boolean;

  constructor(path: string, readOnly = false) {
    this.path = resolve(path);
    this.readOnly = readOnly;
  }

  /** @internal Throws if the folder is read-only. Whatever changes a file asks this first. */
  checkWritable(): void {
    if (this.readOnly) throw new SignalboxError("refused", `The folder ${printable(this.path)} is served read-only`);
  }

  exists(): boolean {
    return runBlocking(this.checkingExists());
  }

  /** Throws if the folder is not there. It is looked for each time, as a USB stick may be plugged in late. */
  root(): string {
    return runBlocking(this.#findRoot());
  }

  /** Where a file is, or would be if it were created. The exact name wins, and then one in any letter case. */
  locate(name: string): Location {
    return runBlocking(this.locating(name));
  }

  /** Like `locate`, for a file that must exist. */
  find(name: string): Location {
    return runBlocking(this.finding(name));
  }

  /** @internal These four do the same as the calls above, without holding up the process while the disk works. */
  existsAsync(): Promise<boolean> {
    return runAsync(this.checkingExists(), LANES.browsing);
  }

  /** @internal */
  rootAsync(): Promise<string> {
    return runAsync(this.#findRoot(), LANES.browsing);
  }

  /** @internal */
  locateAsync(name: string): Promise<Location> {
    return runAsync(this.locating(name));
  }

  /** @internal */
  findAsync(name: string): Promise<Location> {
    return runAsync(this.finding(name));
  }

  /** Files and folders by name, without hidden ones and links that lead out. */
  list(subfolder = ""): Promise<FolderEntry[]> {
    return runAsync(this.#list(subfolder), LANES.browsing);
  }

  /** @internal `exists`, as a step of other file work. */
  *checkingExists(): FileWork<boolean> {
    try {
      yield* files.stat(this.path);
      return true;
    } catch {
      return false;
    }
  }

  /** @internal `locate`, as a step of other file work. */
  *locating(name: string): FileWork<Location> {
    const parts = nameParts(name);
    const root = yield* this.#findRoot();
    const spelled: string[] = [];
    let path = root;
    try {
      for (const part of parts) {
        const entry = yield* findEntry(path, part);
        spelled.push(entry ?? part);
        if (entry === undefined) {
          if (spelled.length < parts.length) throw this.#missing(name);
          return { name: spelled.join("/"), path: join(path, part), exists: false };
        }
        path = yield* files.realpath(join(path, entry));
        if (!isInside(root, path)) {
          throw new SignalboxError("bad-input", `${show(name)} is a link that leads out of the served folder`, {
            reason: "outside-folder",
          });
        }
      }
    } catch (error) {
      throw fileError("open", name, error);
    }
    return { name: spelled.join("/"), path, exists: true };
  }

  /** @internal `find`, as a step of other file work. */
  *finding(name: string): FileWork<Location> {
    const location = yield* this.locating(name);
    if (!location.exists) throw this.#missing(name);
    return location;
  }

  *#findRoot(): FileWork<string> {
    try {
      const root = yield* files.realpath(this.path);
      if ((yield* files.stat(root)).isDirectory()) return root;
    } catch (error) {
      if (systemCode(error) !== "ENOENT") throw fileError("open the folder", this.path, error);
    }
    throw new SignalboxError("not-found", `The folder ${printable(this.path)} does not exist`, { reason: "no-folder" });
  }

  *#list(subfolder: string): FileWork<FolderEntry[]> {
    const root = yield* this.#findRoot();
    const path = /^[\s./]?$/.test(subfolder) ? root : (yield* this.finding(subfolder)).path;
    let names: string[];
    try {
      names = yield* files.readdir(path);
    } catch (error) {
      throw fileError("list", subfolder || this.path, error);
    }
    if (names.length > MAX_LISTED_FILES) {
      throw new SignalboxError("limit", `The folder has ${names.length} files: the limit is ${MAX_LISTED_FILES}`);
    }
    const visible = names.filter((name) => !name.startsWith(".")).map((name) => ({ name, key: fold(name) }));
    const entries: FolderEntry[] = [];
    for (const { name } of visible.sort((a, b) => (a.key < b.key ? -1 : 1))) {
      const entry = yield* describeEntry(root, path, name);
      if (entry) entries.push(entry);
    }
    return entries;
  }

  #missing(name: string): SignalboxError {
    return new SignalboxError("not-found", `There is no ${show(name)} in ${printable(this.path)}`);
  }
}

function* findEntry(folder: string, name: string): FileWork<string | undefined> {
  if (yield* files.lstat(join(folder, name))) return name;
  const wanted = fold(name);
  return (yield* files.readdir(folder)).filter((entry) => fold(entry) === wanted).sort()[0];
}

/** A name for comparing, in one letter case and one Unicode form (a Mac stores accents apart from their letters). */
function fold(name: string): string {
  return name.normalize("NFC").toLowerCase();
}

export function isInside(root: string, path: string): boolean {
  const route = relative(root, path);
  return route.split(sep)[0] !== ".." && !isAbsolute(route);
}

function* describeEntry(root: string, folder: string, name: string): FileWork<FolderEntry | undefined> {
  try {
    let stats = yield* files.lstat(join(folder, name));
    if (stats?.isSymbolicLink()) {
      const path = yield* files.realpath(join(folder, name));
      stats = isInside(root, path) ? yield* files.stat(path) : undefined;
    }
    if (!stats || (!stats.isFile() && !stats.isDirectory())) return undefined;
    return { name, isFolder: stats.isDirectory(), bytes: stats.isFile() ? stats.size : 0, modified: stats.mtime };
  } catch {
    // A broken link, or a file deleted since the folder was read.
    return undefined;
  }
}
