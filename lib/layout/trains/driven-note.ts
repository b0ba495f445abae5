import { waitAtMost, type Timers } from "../../core/timers";
import type { LayoutMemory } from "../memory";

/** A slow or full disk holds a train up for no longer than this. */
const SAVE_MS = 1000;

/** Where in the layout's memory a locomotive's note is kept. */
export interface NotePlace {
  readonly id: string;
  readonly fact: string;
}

/** Says on disk that the layout is driving a locomotive, so that the train can be stopped after a crash. */
export class DrivenNote {
  readonly #layout: { readonly timers: Timers; readonly memory: LayoutMemory };
  readonly #place: NotePlace;
  #saving: Promise<void> | undefined;

  constructor(layout: { readonly timers: Timers; readonly memory: LayoutMemory }, place: NotePlace) {
    this.#layout = layout;
    this.#place = place;
  }

  get isSet(): boolean {
    return this.#layout.memory.recall(this.#place.id, this.#place.fact) === true;
  }

  /** Gives a promise while the note is on its way to the disk. The train must not move before that. */
  set(): Promise<void> | undefined {
    const { memory, timers } = this.#layout;
    if (this.isSet || !memory.hasStore) return this.#saving;
    memory.note(this.#place.id, this.#place.fact, true);
    return (this.#saving = waitAtMost(timers, SAVE_MS, memory.flush()).then(() => (this.#saving = undefined)));
  }

  clear(): void {
    this.#layout.memory.note(this.#place.id, this.#place.fact, undefined);
  }
}
