/** The names of one connection. The editor runs this file too. */
import { badInput, show, SignalboxError, toError } from "../core/errors";
import { isBlank, readInteger } from "../core/values";
import {
  ADDRESS_RANGES,
  nameKey,
  readNameEntry,
  type AddressKind,
  type AddressName,
  type EventName,
  type NameEntry,
} from "./entry";

export const MAX_NAMES = 20_000;

/** What an event id means: `on` is false for the off event of a pair. */
export interface EventMeaning {
  readonly entry: EventName;
  readonly on: boolean;
}

/**
 * Finds names by address and addresses by name. Where an address has two names, the first is shown. The connection's own
 * names come before those of a layout's things, so that naming a thing never changes what a saved flow means.
 */
export class Names {
  readonly #own: readonly NameEntry[];
  #entries: readonly NameEntry[] = [];
  readonly #byAddress = new Map<string, Map<number, string>>();
  readonly #byEvent = new Map<string, EventMeaning>();
  readonly #byName = new Map<string, NameEntry[]>();
  readonly #byThing = new Map<string, NameEntry>();

  constructor(entries: readonly NameEntry[] = []) {
    this.#own = entries;
    this.setThings([]);
  }

  get entries(): readonly NameEntry[] {
    return this.#entries;
  }

  /** @internal Replaces the names that come from layouts, in place, so that running nodes see them at once. */
  setThings(things: readonly NameEntry[]): void {
    this.#entries = things.length === 0 ? this.#own : [...this.#own, ...things];
    for (const index of [this.#byAddress, this.#byEvent, this.#byName, this.#byThing]) index.clear();
    for (const entry of this.#entries) {
      if ("event" in entry) this.#indexEvents(entry);
      else this.#indexAddress(entry);
      if (entry.thing !== undefined) this.#byThing.set(entry.thing, entry);
      const key = nameKey(entry.name);
      const namesakes = this.#byName.get(key);
      if (namesakes) namesakes.push(entry);
      else this.#byName.set(key, [entry]);
    }
  }

  /** @internal */
  ofThing(thing: string): NameEntry | undefined {
    return this.#byThing.get(thing);
  }

  nameOf(kind: string, address: number): string | undefined {
    return this.#byAddress.get(kind)?.get(address);
  }

  meaningOf(eventId: string): EventMeaning | undefined {
    return this.#byEvent.get(eventId);
  }

  /** The entry with this name, of the given kind or of any. Where two kinds share a name, `turnout/Yard` picks one. */
  find(text: string, kind?: string): NameEntry | undefined {
    const all = this.#byName.get(nameKey(text))?.filter((entry) => kind === undefined || entry.kind === kind) ?? [];
    const found = all.length > 1 && all[0]?.thing === undefined ? all.filter(({ thing }) => thing === undefined) : all;
    const [first, second] = found;
    if (first && second) {
      const cure = first.kind === second.kind ? "rename one" : `write ${show(`${first.kind}/${first.name}`)}`;
      throw new SignalboxError("bad-input", `${found.length} things are named ${show(text)}: ${cure}`);
    }
    if (first || kind !== undefined) return first;
    const slash = text.indexOf("/");
    return slash > 0 ? this.find(text.slice(slash + 1), nameKey(text.slice(0, slash))) : undefined;
  }

  /** A number is always the address itself, even where something is named "51". */
  readAddress(kind: AddressKind, value: unknown): number {
    const range = ADDRESS_RANGES[kind];
    if (typeof value !== "string" || !looksLikeName(value)) return readInteger(kind, value, range);
    const entry = this.find(value, kind);
    if (entry && "address" in entry) return entry.address;
    throw badInput(
      kind,
      value,
      `a whole number from ${range.min} to ${range.max}, or a name from the connection or its layout`,
    );
  }

  /** Turns the names in a list such as `Yard throat, 7-9` into addresses, and leaves the rest as it is. */
  expandList(kind: AddressKind, list: string): string {
    if (!looksLikeName(list)) return list;
    // A name may hold a comma itself.
    const parts = this.find(list, kind) ? [list] : list.split(/[,;]/);
    return parts.map((part) => (looksLikeName(part) ? this.readAddress(kind, part.trim()) : part)).join(",");
  }

  #indexAddress({ kind, address, name }: AddressName): void {
    const names = this.#byAddress.get(kind) ?? new Map<number, string>();
    this.#byAddress.set(kind, names);
    if (!names.has(address)) names.set(address, name);
  }

  #indexEvents(entry: EventName): void {
    if (!this.#byEvent.has(entry.event)) this.#byEvent.set(entry.event, { entry, on: true });
    if (entry.offEvent && !this.#byEvent.has(entry.offEvent)) this.#byEvent.set(entry.offEvent, { entry, on: false });
  }
}

/** Anything but numbers and the punctuation of an address list. */
export function looksLikeName(text: string): boolean {
  return /[^\d\s,;.+–-]/.test(text) && !/^\s*0x[\da-f]+\s*$/i.test(text);
}

/** Reads the list that a connection saves. */
export function readNames(saved: unknown): Names {
  if (isBlank(saved)) return new Names();
  if (!Array.isArray(saved)) throw badInput("names", saved, "a list");
  if (saved.length > MAX_NAMES) throw tooManyNames();
  return new Names(
    saved.map((entry, index) => {
      try {
        return readNameEntry(entry);
      } catch (error) {
        throw new SignalboxError("bad-input", `Name ${index + 1}: ${toError(error).message}`);
      }
    }),
  );
}

export function tooManyNames(): SignalboxError {
  return new SignalboxError("limit", `There are too many names: the limit is ${MAX_NAMES}`);
}

/** Adds entries to a list. An added entry replaces an old one that has the same address, event or name. */
export function mergeNames(old: readonly NameEntry[], added: readonly NameEntry[]): NameEntry[] {
  const target = (entry: NameEntry): string => `${entry.kind}/${"event" in entry ? entry.event : entry.address}`;
  const name = (entry: NameEntry): string => `${entry.kind}:${nameKey(entry.name)}`;
  const replaced = new Set(added.flatMap((entry) => [target(entry), name(entry)]));
  return [...old.filter((entry) => !replaced.has(target(entry)) && !replaced.has(name(entry))), ...added];
}
