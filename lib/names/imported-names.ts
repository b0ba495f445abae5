import { show, toError } from "../core/errors";
import { nameKey, readNameEntry, type BusKind, type NameEntry } from "./entry";
import { MAX_NAMES, tooManyNames } from "./names";

const MAX_NOTES = 50;

/** The names of one bus. A JMRI file may hold several, such as systems `L` and `L2`. */
export interface NameGroup {
  readonly bus: BusKind;
  /** JMRI's prefix for the connection. A file that gives none has JMRI's usual `L` or `M`. */
  readonly system: string;
  readonly entries: NameEntry[];
}

export interface ImportedNames {
  readonly groups: readonly NameGroup[];
  /** What was left out and why, for the user to read. */
  readonly notes: readonly string[];
}

/** Gathers a file's names. A row that cannot be used becomes a note, and the other rows are still read. */
export class NameCollector {
  readonly #groups = new Map<string, NameGroup>();
  readonly #taken = new Map<string, string>();
  readonly #notes: string[] = [];
  #unlistedNotes = 0;

  /** @param place where the name is in the file, such as "Line 7". A note about the name starts with it. */
  add(place: string, fields: Record<string, unknown>, system?: string): void {
    let entry: NameEntry;
    try {
      entry = readNameEntry(fields);
    } catch (error) {
      this.note(`${place} was left out. ${toError(error).message}`);
      return;
    }
    const group = "event" in entry ? this.#group("openlcb", system ?? "M") : this.#group("loconet", system ?? "L");
    const key = `${group.bus}/${group.system}/${entry.kind}/${nameKey(entry.name)}`;
    const target = String("event" in entry ? entry.event : entry.address);
    const holder = this.#taken.get(key);
    if (holder === undefined) {
      if (this.#taken.size >= MAX_NAMES) throw tooManyNames();
      this.#taken.set(key, target);
      group.entries.push(entry);
    } else if (holder !== target) {
      this.note(`${place} was left out. ${show(entry.name)} is already the name of ${entry.kind} ${holder}`);
    }
  }

  note(text: string): void {
    if (this.#notes.length < MAX_NOTES) this.#notes.push(text);
    else this.#unlistedNotes++;
  }

  result(): ImportedNames {
    const more = this.#unlistedNotes > 0 ? [`There are ${this.#unlistedNotes} more notes like these`] : [];
    return { groups: [...this.#groups.values()], notes: [...this.#notes, ...more] };
  }

  #group(bus: BusKind, system: string): NameGroup {
    const key = `${bus}/${system}`;
    const group = this.#groups.get(key) ?? { bus, system, entries: [] };
    this.#groups.set(key, group);
    return group;
  }
}
