import { existsSync, readFileSync, renameSync, statSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import { hasMoreValues, readJson } from "./json";
import { writeAtomically } from "./write-atomically";
import { Emitter } from "../emitter";
import { printable, show, systemCode, toError } from "../errors";
import { decodeText } from "../text";
import { isRecord } from "../values";

const MAX_STATE_BYTES = 8 * 1024 * 1024;
/** A node waits for its state when it starts, so the file must be quick to read. */
const MAX_STATE_VALUES = 50_000;

export interface StateFormat<T> {
  /** Saved in the file, so that it says what it is. */
  readonly name: string;
  readonly version: number;
  /** Checks saved data of this or any earlier version, and throws if it is damaged. */
  read(data: unknown, version: number): T;
}

/** Where a library part keeps what must survive a restart. */
export interface StateStore<T> {
  load(): T | undefined;
  /** Never fails: a problem becomes a warning. */
  save(state: T): Promise<void>;
}

/** A small JSON file, `{format, version, data}`, written atomically. A damaged one is set aside with a warning. */
export class StateFile<T> implements StateStore<T> {
  readonly path: string;
  /** @internal */
  readonly problemChanged = new Emitter();
  readonly #format: StateFormat<T>;
  readonly #warn: (message: string) => void;
  readonly #memory: Map<string, string> | undefined;
  #next: string | undefined;
  #writing: Promise<void> | undefined;
  #failed: { readonly text: string; readonly problem: string } | undefined;
  #protected = false;

  /** @param memory if given, the disk is only read, and saves go here by path. */
  constructor(path: string, format: StateFormat<T>, warn: (message: string) => void, memory?: Map<string, string>) {
    this.#memory = memory;
    this.path = path;
    this.#format = format;
    this.#warn = warn;
  }

  /** @internal Why the latest save failed. */
  get problem(): string | undefined {
    return this.#failed?.problem;
  }

  load(): T | undefined {
    try {
      const saved = readJson("it", this.#memory?.get(this.path) ?? this.#read(), MAX_STATE_VALUES);
      const { name, version } = this.#format;
      if (!isRecord(saved) || saved.format !== name) throw new Error(`it is not a ${name} file`);
      if (typeof saved.version !== "number" || saved.version > version) {
        throw new Error(`its version is ${show(saved.version)}, and this release reads up to ${version}`);
      }
      return this.#format.read(saved.data, saved.version);
    } catch (error) {
      const code = systemCode(error);
      if (code !== "ENOENT" && code !== "ENOTDIR") this.#setAside(printable(toError(error).message));
      return undefined;
    }
  }

  /** Saves that pile up behind a slow disk collapse into the newest. */
  save(state: T): Promise<void> {
    if (this.#protected) return Promise.resolve();
    const { name: format, version } = this.#format;
    const text = `${JSON.stringify({ format, version, data: state }, undefined, 2)}\n`;
    if (this.#memory) {
      this.#memory.set(this.path, text);
      return Promise.resolve();
    }
    this.#next = text;
    return (this.#writing ??= this.#write());
  }

  /** Resolves when every save so far has finished. */
  async settled(): Promise<void> {
    await this.#writing;
  }

  /** @internal As `settled`, but tries once more if the last save has failed. */
  async flush(): Promise<void> {
    await this.#writing;
    if (this.#failed && !this.#writing) {
      this.#next = this.#failed.text;
      this.#writing = this.#write();
    }
    await this.#writing;
  }

  #read(): string {
    if (statSync(this.path).size > MAX_STATE_BYTES) throw new Error(`it is over ${MAX_STATE_BYTES} bytes`);
    return decodeText(readFileSync(this.path));
  }

  async #write(): Promise<void> {
    for (let text = this.#next; text !== undefined; text = this.#next) {
      this.#next = undefined;
      const wasFailing = this.#failed !== undefined;
      try {
        await mkdir(dirname(this.path), { recursive: true });
        if (Buffer.byteLength(text) > MAX_STATE_BYTES) throw new Error(`it would be over ${MAX_STATE_BYTES} bytes`);
        // What `load` would refuse must not replace a good file.
        if (hasMoreValues(text, MAX_STATE_VALUES)) throw new Error(`it would have over ${MAX_STATE_VALUES} values`);
        await writeAtomically(this.path, text);
        this.#failed = undefined;
      } catch (error) {
        this.#failed = { text, problem: `Could not save ${this.path}: ${toError(error).message}` };
        if (!wasFailing) this.#warn(this.#failed.problem);
      }
      if (wasFailing !== (this.#failed !== undefined)) this.problemChanged.emit();
    }
    this.#writing = undefined;
  }

  #setAside(problem: string): void {
    if (this.#memory) {
      this.#warn(`${this.path} could not be read (${problem})`);
      return;
    }
    let aside = `${this.path}.damaged`;
    for (let copy = 2; existsSync(aside); copy++) aside = `${this.path}.damaged-${copy}`;
    try {
      renameSync(this.path, aside);
      this.#warn(`The saved state could not be read (${problem}). It is kept as ${aside}`);
    } catch {
      this.#protected = true;
      this.#warn(`${this.path} could not be read (${problem}) or set aside, so nothing will be saved over it`);
    }
  }
}
