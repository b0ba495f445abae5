import type { StateFormat, StateStore } from "../core/files/state-file";
import { isRecord } from "../core/values";
import { readDrive, readMount, type Mount } from "./mount";

/** A drive that was changed at run time: what the settings asked for then, and what it holds instead. */
export interface MountChange {
  readonly drive: number;
  readonly configured: Required<Mount> | null;
  readonly mounted: Required<Mount> | null;
}

export interface RememberedMounts {
  readonly folder: string;
  readonly changes: readonly MountChange[];
}

export const MOUNTS_FORMAT: StateFormat<RememberedMounts> = {
  name: "signalbox-mounts",
  version: 1,
  read(data) {
    if (!isRecord(data) || typeof data.folder !== "string" || !Array.isArray(data.changes)) {
      throw new Error("it has no list of drives");
    }
    return { folder: data.folder, changes: data.changes.map(readChange) };
  },
};

function readChange(change: unknown): MountChange {
  if (!isRecord(change)) throw new Error("a drive's entry is damaged");
  return {
    drive: readDrive(change.drive),
    configured: change.configured === null ? null : readMount(change.configured),
    mounted: change.mounted === null ? null : readMount(change.mounted),
  };
}

/** For drives that have no file to remember their mounts in: it keeps them through a change of settings. */
export function storeInMemory(): StateStore<RememberedMounts> {
  let kept: RememberedMounts | undefined;
  return {
    load: () => kept,
    save(state) {
      kept = state;
      return Promise.resolve();
    },
  };
}

/** What each drive should hold: its last run-time change, unless the settings for it were edited since. */
export class MountMemory {
  /** Resolves when the last change is in the store. */
  saved: Promise<void> | undefined;
  readonly #folder: string;
  readonly #configured: ReadonlyMap<number, Required<Mount>>;
  readonly #store: StateStore<RememberedMounts> | undefined;
  readonly #changes = new Map<number, MountChange>();

  constructor(folder: string, configured: readonly Required<Mount>[], store?: StateStore<RememberedMounts>) {
    this.#folder = folder;
    this.#configured = new Map(configured.map((mount) => [mount.drive, mount]));
    this.#store = store;
    const earlier = store?.load();
    for (const change of earlier?.folder === folder ? earlier.changes : []) {
      if (sameMount(change.configured, this.#configured.get(change.drive))) this.#changes.set(change.drive, change);
    }
    // Forget overruled changes for good, or they would return if the user undid the edit.
    if (earlier && earlier.changes.length > this.#changes.size) this.#save();
  }

  /** What the settings ask for. */
  configured(): Required<Mount>[] {
    return [...this.#configured.values()].sort((a, b) => a.drive - b.drive);
  }

  mounts(): Required<Mount>[] {
    const unchanged = [...this.#configured.values()].filter(({ drive }) => !this.#changes.has(drive));
    return [...unchanged, ...[...this.#changes.values()].flatMap(({ mounted }) => mounted ?? [])];
  }

  async note(drive: number, mounted: Required<Mount> | undefined): Promise<void> {
    const configured = this.#configured.get(drive);
    if (sameMount(configured, mounted)) this.#changes.delete(drive);
    else this.#changes.set(drive, { drive, configured: configured ?? null, mounted: mounted ?? null });
    this.#save();
    await this.saved;
  }

  #save(): void {
    this.saved = this.#store?.save({ folder: this.#folder, changes: [...this.#changes.values()] });
  }
}

export function sameMount(a: Required<Mount> | null | undefined, b: Required<Mount> | null | undefined): boolean {
  return a?.file === b?.file && a?.readOnly === b?.readOnly && a?.overlay === b?.overlay;
}
