import { existsSync, lstatSync, readdirSync, realpathSync, statSync } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { printable, show, SignalboxError, systemCode } from "../core/errors";
import { fileError } from "./file-errors";
import { nameParts } from "./mount";

export const MAX_LISTED_FILES = 10_000;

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
  /** Nothing in the folder may be written, created or deleted. */
  readonly readOnly: boolean;

  constructor(path: string, readOnly = false) {
    this.path = resolve(path);
    this.readOnly = readOnly;
  }

  /** Throws if the folder is read-only. Whatever changes a file asks this first. */
  checkWritable(): void {
    if (this.readOnly) throw new SignalboxError("refused", `The folder ${printable(this.path)} is served read-only`);
  }

  exists(): boolean {
    return existsSync(this.path);
  }

  /** Throws if the folder is not there. It is looked for each time, as a USB stick may be plugged in late. */
  root(): string {
    try {
      const root = realpathSync.native(this.path);
      if (statSync(root).isDirectory()) return root;
    } catch (error) {
      if (systemCode(error) !== "ENOENT") throw fileError("open the folder", this.path, error);
    }
    throw new SignalboxError("not-found", `The folder ${printable(this.path)} does not exist`, { reason: "no-folder" });
  }

  /** Where a file is, or would be if it were created. The exact name wins, and then one in any letter case. */
  locate(name: string): Location {
    const parts = nameParts(name);
    const root = this.root();
    const spelled: string[] = [];
    let path = root;
    try {
      for (const part of parts) {
        const entry = findEntry(path, part);
        spelled.push(entry ?? part);
        if (entry === undefined) {
          if (spelled.length < parts.length) throw this.#missing(name);
          return { name: spelled.join("/"), path: join(path, part), exists: false };
        }
        path = realpathSync.native(join(path, entry));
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

  /** Like `locate`, for a file that must exist. */
  find(name: string): Location {
    const location = this.locate(name);
    if (!location.exists) throw this.#missing(name);
    return location;
  }

  /** Files and folders by name, without hidden ones and links that lead out. */
  async list(subfolder = ""): Promise<FolderEntry[]> {
    const root = this.root();
    const path = /^[\s./]?$/.test(subfolder) ? root : this.find(subfolder).path;
    const names = await readdir(path).catch((error: unknown) => {
      throw fileError("list", subfolder || this.path, error);
    });
    if (names.length > MAX_LISTED_FILES) {
      throw new SignalboxError("limit", `The folder has ${names.length} files: the limit is ${MAX_LISTED_FILES}`);
    }
    const visible = names.filter((name) => !name.startsWith(".")).sort((a, b) => (fold(a) < fold(b) ? -1 : 1));
    const entries = await Promise.all(visible.map((name) => describeEntry(root, path, name)));
    return entries.filter((entry) => entry !== undefined);
  }

  #missing(name: string): SignalboxError {
    return new SignalboxError("not-found", `There is no ${show(name)} in ${printable(this.path)}`);
  }
}

function findEntry(folder: string, name: string): string | undefined {
  if (lstatSync(join(folder, name), { throwIfNoEntry: false })) return name;
  const wanted = fold(name);
  return readdirSync(folder)
    .filter((entry) => fold(entry) === wanted)
    .sort()[0];
}

/** A name for comparing, in one letter case and one Unicode form (a Mac stores accents apart from their letters). */
function fold(name: string): string {
  return name.normalize("NFC").toLowerCase();
}

export function isInside(root: string, path: string): boolean {
  const route = relative(root, path);
  return route.split(sep)[0] !== ".." && !isAbsolute(route);
}

async function describeEntry(root: string, folder: string, name: string): Promise<FolderEntry | undefined> {
  try {
    const path = await realpath(join(folder, name));
    if (!isInside(root, path)) return undefined;
    const stats = await stat(path);
    if (!stats.isFile() && !stats.isDirectory()) return undefined;
    return { name, isFolder: stats.isDirectory(), bytes: stats.isFile() ? stats.size : 0, modified: stats.mtime };
  } catch {
    // A broken link, or a file deleted since the folder was read.
    return undefined;
  }
}
