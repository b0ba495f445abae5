/** What a layout remembers across a restart, such as the values of virtual things and what each light should show. */
import type { StateFormat, StateStore } from "../core/files/state-file";
import type { Cancel, Timers } from "../core/timers";
import { isRecord } from "../core/values";

/** A blinking light must not wear out an SD card. */
export const SAVE_GAP_MS = 5000;

/** Named facts about each thing, by its id. */
export type LayoutState = Record<string, Record<string, unknown>>;

export const LAYOUT_STATE_FORMAT: StateFormat<LayoutState> = {
  name: "layout-state",
  version: 1,
  read(data) {
    if (!isRecord(data) || !Object.values(data).every(isRecord)) throw new Error("it is not a table of things");
    return data as LayoutState;
  },
};

export class LayoutMemory {
  readonly #store: StateStore<LayoutState> | undefined;
  readonly #timers: Timers;
  readonly #facts: Map<string, Record<string, unknown>>;
  #unsaved = false;
  #saving: Promise<void> | undefined;
  #cancelWait: Cancel | undefined;

  constructor(store: StateStore<LayoutState> | undefined, timers: Timers) {
    this.#store = store;
    this.#timers = timers;
    this.#facts = new Map(Object.entries(store?.load() ?? {}));
  }

  /** The file may have been edited, so check what this gives. */
  recall(id: string, fact: string): unknown {
    return this.#facts.get(id)?.[fact];
  }

  /** The names of all that is noted under this id. */
  factsOf(id: string): string[] {
    return Object.keys(this.#facts.get(id) ?? {}).filter((fact) => this.recall(id, fact) !== undefined);
  }

  get hasStore(): boolean {
    return this.#store !== undefined;
  }

  note(id: string, fact: string, value: unknown): void {
    if (this.recall(id, fact) === value) return;
    this.#facts.set(id, { ...this.#facts.get(id), [fact]: value });
    this.#changed();
  }

  /** Saves at the end of this turn, for what a crash must not lose. */
  hurry(): void {
    if (!this.#unsaved || !this.#store) return;
    this.#cancelWait?.();
    this.#saveAfter(0);
  }

  /** Forgets the things that have been deleted. */
  keepOnly(ids: ReadonlySet<string>): void {
    for (const id of this.#facts.keys()) if (!ids.has(id) && this.#facts.delete(id)) this.#changed();
  }

  /** Saves what is waiting, and resolves when it is stored. */
  async flush(): Promise<void> {
    this.#save();
    this.#cancelWait?.();
    this.#cancelWait = undefined;
    await this.#saving;
  }

  /** The first change after a quiet spell is saved at once, together with the others of the same turn. */
  #changed(): void {
    this.#unsaved = true;
    if (this.#store && !this.#cancelWait) this.#saveAfter(0);
  }

  #saveAfter(ms: number): void {
    this.#cancelWait = this.#timers.after(ms, () => {
      this.#cancelWait = undefined;
      if (this.#unsaved) this.#saveAfter(SAVE_GAP_MS);
      this.#save();
    });
  }

  #save(): void {
    if (this.#unsaved) this.#saving = this.#store?.save(Object.fromEntries(this.#facts));
    this.#unsaved = false;
  }
}
