import { connectionTitle } from "../../../../lib/buses";
import { isBlank, isRecord } from "../../../../lib/core/values";
import { identify, type Identity } from "../../../../lib/layout/settings/read-things";
import { nameKey, readThingName } from "../../../../lib/layout/settings/thing-names";
import type { SavedThing } from "../../../../lib/layout/settings/thing-settings";
import { asEvent } from "../../../../lib/openlcb/events/well-known";
import { translate, translateFirst } from "../../../common/editor/strings";

export interface ListedThing extends Identity {
  readonly row: SavedThing;
}

/** A layout's things as the editor has them, deployed or not. It never changes: an edit makes a new list of rows. */
export class ThingList {
  /** As saved, with the rows that are wrong or of a kind that this release does not know. */
  readonly rows: readonly unknown[];
  /** The things that nodes and other things can refer to. */
  readonly all: ListedThing[] = [];
  readonly #byId = new Map<string, ListedThing>();
  #byName: Map<string, ListedThing> | undefined;
  #byPlace: Map<string, ListedThing> | undefined;

  constructor(saved: unknown) {
    this.rows = Array.isArray(saved) ? saved : [];
    for (const row of this.rows) {
      const identity = identify(row);
      if (!identity || !isRecord(row) || this.#byId.has(identity.id)) continue;
      const thing = { ...identity, row };
      this.all.push(thing);
      this.#byId.set(thing.id, thing);
    }
  }

  get(id: unknown): ListedThing | undefined {
    return this.#byId.get(String(id));
  }

  /** The first thing of this kind with this name. */
  named(kind: string, name: string): ListedThing | undefined {
    this.#byName ??= new Map(this.all.toReversed().map((thing) => [`${thing.kind}/${nameKey(thing.name)}`, thing]));
    return this.#byName.get(`${kind}/${nameKey(name)}`);
  }

  /** The first thing that is on the same connection as this row, and has its kind and address or one of its events. */
  at(row: SavedThing): ListedThing | undefined {
    this.#byPlace ??= new Map(
      this.all.toReversed().flatMap((thing) => placesOf(thing.row).map((place) => [place, thing] as const)),
    );
    return placesOf(row)
      .map((place) => this.#byPlace?.get(place))
      .find(Boolean);
  }

  /** Returns the name tidied. Throws if it is no name, or if a thing of this kind other than `id` has it. */
  checkName(kind: string, typed: unknown, id?: string): string {
    const name = readThingName(typed);
    const holder = this.named(kind, name);
    if (holder && holder.id !== id) throw new Error(translate("layout.form.nameTaken", { name, kind }));
    return name;
  }

  /** The name, with a number after it if a thing of this kind has it already. */
  freeName(kind: string, wanted: string): string {
    let name = wanted;
    for (let number = 2; this.named(kind, name); number++) name = `${wanted} (${number})`;
    return name;
  }
}

function placesOf({ kind, on, address, event, offEvent }: SavedThing): string[] {
  if (isBlank(on)) return [];
  const events = [event, offEvent].flatMap((typed) => asEvent(typed) ?? []);
  const places = events.length > 0 ? events : isBlank(address) && kind !== "power" ? [] : [address ?? ""];
  return places.map((place) => [on, kind, place].join("/"));
}

export function kindName(kind: string): string {
  return translateFirst([`layout.kinds.${kind}`]) ?? kind;
}

/** "LocoNet" for `loconet`, and "Virtual" for a thing that is on no bus. */
export function connectionName(on: unknown): string {
  return isBlank(on) ? translate("layout.places.virtual") : connectionTitle(String(on));
}

/** Where a thing is, in a word or two: "LocoNet 19". A route is nowhere. */
export function describePlace({ kind, on, address, event }: SavedThing): string {
  if (kind === "route") return "";
  if (isBlank(on) || isBlank(address) || !isBlank(event)) return connectionName(on);
  return `${connectionName(on)} · ${String(address)}`;
}
