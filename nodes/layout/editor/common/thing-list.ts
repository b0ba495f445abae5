import { addressOf, connectionTitle } from "../../../../lib/buses";
import { isBlank, isRecord } from "../../../../lib/core/values";
import { hasChoices, isChoicesRow, isChosen } from "../../../../lib/layout/plans/derived/choices";
import { derive } from "../../../../lib/layout/plans/derive";
import type { Derived } from "../../../../lib/layout/plans/derived/result";
import { readPlans, type Plan } from "../../../../lib/layout/plans/plan";
import { identify, type Identity } from "../../../../lib/layout/settings/read-things";
import { nameKey, readThingName } from "../../../../lib/layout/settings/thing-names";
import type { SavedThing } from "../../../../lib/layout/settings/thing-settings";
import { asEvent } from "../../../../lib/openlcb/events/well-known";
import { translate, translateFirst } from "../../../common/editor/strings";

export interface ListedThing extends Identity {
  /** What is saved and edited. For a drawn route, that is only the user's choices. */
  readonly row: SavedThing;
  /** With all that follows from the plans. */
  readonly running: SavedThing;
}

/** A layout's things as the editor has them, deployed or not. It never changes: an edit makes a new list of rows. */
export class ThingList {
  /** As saved, with the rows that are wrong or of a kind that this release does not know. */
  readonly rows: readonly unknown[];
  /** The things that nodes and other things can refer to. */
  readonly all: ListedThing[] = [];
  readonly savedPlans: unknown;
  readonly plans: readonly Plan[];
  /** What could not be read of the plans. */
  readonly planProblems: readonly string[];
  readonly derived: Derived;
  #listed: readonly unknown[] | undefined;
  readonly #byId = new Map<string, ListedThing>();
  #byName: Map<string, ListedThing> | undefined;
  #byPlace: Map<string, ListedThing> | undefined;

  /** @param before an earlier list, whose reading of the plans is used again if they are the same. */
  constructor(saved: unknown, savedPlans?: unknown, before?: ThingList) {
    const same = before?.savedPlans === savedPlans ? before : undefined;
    const { plans, problems } = readPlans(same ? [] : savedPlans);
    this.savedPlans = savedPlans;
    this.plans = same?.plans ?? plans;
    this.planProblems = same?.planProblems ?? problems.map(({ message }) => message);
    this.derived = derive(Array.isArray(saved) ? saved : [], this.plans, before?.derived);
    this.rows = this.derived.saved;
    for (const running of this.derived.things) {
      const identity = identify(running);
      if (!identity || !isRecord(running) || this.#byId.has(identity.id)) continue;
      const { row = running } = this.derived.ways.get(identity.id) ?? this.derived.rows.get(identity.id) ?? {};
      const thing = { ...identity, row, running };
      this.all.push(thing);
      this.#byId.set(thing.id, thing);
    }
  }

  /** The rows that the form's table shows: the saved ones that mean something, and those of the drawn routes. */
  get listed(): readonly unknown[] {
    const isShown = (row: unknown): boolean => !isChoicesRow(row) || hasChoices(row) || !!this.get(row.id);
    const unsaved = (): SavedThing[] => this.all.flatMap(({ id, row }) => (this.derived.rows.has(id) ? [] : [row]));
    return (this.#listed ??= [...this.rows.filter(isShown), ...unsaved()]);
  }

  /** The rows with this one in the place of the old. A drawn route gets its row with its first choice. */
  replacing(old: SavedThing, row: SavedThing): unknown[] {
    const saved = this.rows.includes(old) ? old : this.derived.rows.get(String(row.id))?.row;
    return saved ? this.rows.map((other) => (other === saved ? row : other)) : [...this.rows, row];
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

function placesOf(thing: SavedThing): string[] {
  const [{ kind, on, event, offEvent }, address] = [thing, addressOf(thing)];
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

/** Where a thing is, in a word or two: "LocoNet 19". A route is nowhere, unless it is drawn. */
export function describePlace(thing: SavedThing): string {
  const [{ kind, on, event, from, never }, address] = [thing, addressOf(thing)];
  if (kind === "route")
    return isBlank(from) ? "" : translate(isChosen(never) ? "layout.places.never" : "layout.places.drawn");
  if (isBlank(on) || isBlank(address) || !isBlank(event)) return connectionName(on);
  return `${connectionName(on)} · ${String(address)}`;
}
