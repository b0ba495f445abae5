/**
 * Fills in things' settings without overwriting the user's. Each thing that is filled in gets a copy of what was filled
 * in, as `workedOut`. A setting that no longer equals its copy has been edited by hand, and is left alone.
 */
import { isRecord } from "../../core/values";
import { identify } from "../settings/read-things";
import type { SavedThing } from "../settings/thing-settings";
import type { ThingKind } from "../values";

export interface Change {
  readonly id: string;
  readonly kind: ThingKind;
  readonly name: string;
  /** `kept` was edited by hand and differs from the plan. `failed` has a `reason`. */
  readonly change: "added" | "changed" | "removed" | "kept" | "failed";
  readonly reason?: string;
}

/** The list of things while it is being filled in. */
export class Draft {
  readonly changes: Change[] = [];
  /** A row that is too wrong to have an id of its own is its own key, so that it stays in the list. */
  readonly #things = new Map<unknown, SavedThing>();

  constructor(things: readonly SavedThing[]) {
    for (const thing of things) {
      const id = identify(thing)?.id;
      this.#things.set(id === undefined || this.#things.has(id) ? Symbol() : id, thing);
    }
  }

  get list(): SavedThing[] {
    return [...this.#things.values()];
  }

  get(id: string | undefined): SavedThing {
    return this.#things.get(id) ?? {};
  }

  nameOf(id: string | undefined): string | undefined {
    return identify(this.get(id))?.name;
  }

  note(id: string, change: Change["change"], reason?: string): void {
    const identity = identify(this.get(id));
    if (identity) this.changes.push({ ...identity, change, ...(reason && { reason }) });
  }

  add(id: string, thing: SavedThing): void {
    this.#things.set(id, thing);
    this.note(id, "added");
  }

  remove(id: string): void {
    this.note(id, "removed");
    this.#things.delete(id);
  }

  /** Gives the thing these settings, unless one of them was edited by hand. `notes` go into its copy in any case. */
  fill(id: string, settings: SavedThing, notes: SavedThing = {}): void {
    const thing = this.get(id);
    const names = Object.keys(settings);
    const isNew = !agree(thing, settings, names);
    if (isNew && !agree(thing, copyIn(thing), names)) {
      this.#things.set(id, { ...thing, workedOut: { ...copyIn(thing), ...notes } });
      this.note(id, "kept");
      return;
    }
    this.#things.set(id, { ...thing, ...settings, workedOut: { ...structuredClone(settings), ...notes } });
    if (isNew) this.note(id, "changed");
  }
}

export function copyIn({ workedOut }: SavedThing): SavedThing {
  return isRecord(workedOut) ? workedOut : {};
}

export function agree(one: SavedThing, other: SavedThing, names: readonly string[]): boolean {
  return names.every((name) => plainText(one[name]) === plainText(other[name]));
}

/** The same text for settings that mean the same, whatever the order of their keys and however they leave one out. */
export function plainText(value: unknown): string {
  if (Array.isArray(value)) return value.length > 0 ? `[${value.map(plainText).join()}]` : "";
  if (!isRecord(value)) return (value ?? "") === "" ? "" : JSON.stringify(value);
  const entries = Object.entries(value).filter(([, entry]) => plainText(entry) !== "");
  const texts = entries.map(([key, entry]) => `${JSON.stringify(key)}:${plainText(entry)}`).sort();
  return texts.length > 0 ? `{${texts.join()}}` : "";
}
