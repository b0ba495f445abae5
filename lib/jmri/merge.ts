/** Adds an import to what a layout has already. The editor runs this file. */
import { isRecord } from "../core/values";
import type { SavedThing } from "../layout/settings/thing-settings";
import { nameKey } from "../layout/settings/thing-names";
import type { ImportedLayout } from "./import-layout";

export interface Merged {
  readonly things: unknown[];
  readonly plans: unknown[];
  /** What happens to each thing and plan of the import. */
  readonly outcomes: { readonly kind: string; readonly outcome: "added" | "changed" | "same" }[];
}

/** The settings that say where a thing is. An import replaces them all, so that no part of an old address stays. */
const WIRING = ["on", "address", "addresses", "stationId", "event", "offEvent", "output", "aspects", "aspectNames"];

/**
 * A thing from an earlier import, or one at the same address, is updated in place and keeps its id. It also keeps the
 * settings that JMRI never gave it: `fromJmri` lists those that it did. Nothing is deleted.
 * @param twinOf finds the id of the layout's thing with the same address.
 */
export function mergeImport(
  current: { readonly things: readonly unknown[]; readonly plans: unknown },
  imported: Pick<ImportedLayout, "things" | "plans">,
  twinOf: (thing: SavedThing) => string | undefined,
): Merged {
  const things = new Rows(current.things);
  const plans = new Rows(Array.isArray(current.plans) ? current.plans : []);
  const taken = new Set(imported.things.map(({ id }) => id));
  const twins = new Map<unknown, string>();
  for (const thing of imported.things) {
    const twin = things.get(thing.id) ? undefined : twinOf(thing);
    if (twin === undefined || taken.has(twin)) continue;
    taken.add(twin);
    twins.set(thing.id, twin);
  }

  const updated = imported.things.map((thing) => {
    const given = withIds(thing, twins) as SavedThing;
    return update(things.get(given.id) ?? {}, given, thing.id === `jmri:${thing.kind}:${thing.name}`);
  });
  const drawn = imported.plans.map((plan) => withIds(plan, twins) as SavedThing);
  const outcomes = [...things.put(updated), ...plans.put(drawn)];
  return { things: things.list, plans: plans.list, outcomes };
}

function update(old: SavedThing, { id, kind, name, ...settings }: SavedThing, hasOnlySystemName: boolean): SavedThing {
  const given: readonly unknown[] = Array.isArray(old.fromJmri) ? old.fromJmri : [];
  // The user may have made it virtual, or moved it to another connection. An import that lacks an answer which an
  // earlier one had, such as the names of events, must not take a sensor or turnout off its bus.
  const wasMoved = given.includes("on") && ("on" in settings || kind !== "signal") && old.on !== settings.on;
  const isTaken = (setting: string): boolean => !wasMoved || !WIRING.includes(setting);
  const isStale = (setting: string): boolean =>
    isTaken(setting) &&
    !(setting in settings) &&
    (given.includes(setting) || ("on" in settings && WIRING.includes(setting)));
  return {
    ...Object.fromEntries(Object.entries(old).filter(([setting]) => !isStale(setting))),
    id,
    kind,
    name: hasOnlySystemName ? (old.name ?? name) : name,
    ...Object.fromEntries(Object.entries(settings).filter(([setting]) => isTaken(setting))),
    fromJmri: [...new Set([...Object.keys(settings), ...given.filter((setting) => !isTaken(String(setting)))])],
  };
}

/** Things or plans, by id. */
class Rows {
  readonly list: unknown[];
  readonly #places = new Map<unknown, number>();

  constructor(list: readonly unknown[]) {
    this.list = [...list];
    for (const [index, row] of list.entries())
      if (isRecord(row) && !this.#places.has(String(row.id))) this.#places.set(String(row.id), index);
  }

  get(id: unknown): SavedThing | undefined {
    return [this.list[this.#places.get(id) ?? -1]].find(isRecord);
  }

  /** Replaces or adds each row. A name that another row already has gets a number after it. */
  put(rows: readonly SavedThing[]): Merged["outcomes"] {
    const key = (row: SavedThing, name = String(row.name)): string => `${String(row.kind)}/${nameKey(name)}`;
    const ids = new Set(rows.map(({ id }) => id));
    const names = new Set(this.list.filter(isRecord).flatMap((row) => (ids.has(String(row.id)) ? [] : key(row))));
    return rows.map((given) => {
      let name = String(given.name);
      for (let number = 2; names.has(key(given, name)); number++) name = `${String(given.name)} (${number})`;
      names.add(key(given, name));
      const [old, row] = [this.get(given.id), { ...given, name }];
      this.list[this.#places.get(given.id) ?? this.list.length] = row;
      const outcome = !old ? "added" : JSON.stringify(old) === JSON.stringify(row) ? "same" : "changed";
      return { kind: typeof given.kind === "string" ? given.kind : "plan", outcome };
    });
  }
}

/** Replaces ids wherever they stand, as a value or as the key of a turnout's position. */
function withIds(value: unknown, ids: ReadonlyMap<unknown, string>): unknown {
  if (Array.isArray(value)) return value.map((item) => withIds(item, ids));
  if (!isRecord(value)) return ids.get(value) ?? value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [ids.get(key) ?? key, withIds(item, ids)]));
}
