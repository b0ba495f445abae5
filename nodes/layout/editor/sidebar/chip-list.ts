import { element } from "../../../common/editor/elements";
import { textFilter } from "../../../common/text-filter";
import type { ChangedRows } from "../../../sidebar/feed";
import type { Entry } from "./chip";
import { ChipGroup } from "./chip-group";

/** What a list shows. An entry takes longer to make than a position, so it is made only to be shown or filtered. */
export interface ChipSource {
  keys(): Iterable<string>;
  /** Gives nothing for a key that is not to be shown. */
  position(key: string): { readonly kind: string; readonly order: number | string } | undefined;
  entry(key: string): Entry | undefined;
}

/** Chips in a group for each kind, narrowed by the sidebar's filter. */
export class ChipList {
  readonly root = element("div", "signalbox-groups");
  readonly #source: ChipSource;
  readonly #groups: ReadonlyMap<string, ChipGroup>;
  #passes: ((key: string) => boolean) | undefined;

  constructor(kinds: readonly string[], source: ChipSource) {
    this.#source = source;
    this.#groups = new Map(kinds.map((kind) => [kind, new ChipGroup(kind, (key) => source.entry(key))]));
    this.root.append([...this.#groups.values()].map(({ root }) => root));
  }

  /** @param title the name of the connection or layout, which the filter can match too. */
  drawAll(filter: string, title: string): void {
    const passes = textFilter(filter);
    this.#passes = filter ? (key) => passes(`${this.#source.entry(key)?.words ?? ""} ${title}`) : undefined;
    for (const group of this.#groups.values()) group.clear();
    for (const key of this.#source.keys()) this.#sortIn(key);
    for (const group of this.#groups.values()) group.draw();
  }

  /** Draws only these, which have changed, come or gone. */
  drawChanged(keys: readonly string[]): void {
    if (keys.length === 0) return;
    for (const key of keys) {
      const home = this.#sortIn(key);
      for (const group of this.#groups.values()) if (group !== home) group.remove(key);
    }
    for (const group of this.#groups.values()) group.draw(keys);
  }

  flash(key: string): void {
    for (const group of this.#groups.values()) group.flash(key);
  }

  #sortIn(key: string): ChipGroup | undefined {
    const position = this.#source.position(key);
    if (!position || this.#passes?.(key) === false) return undefined;
    const group = this.#groups.get(position.kind);
    group?.add(key, position.order);
    return group;
  }
}

/** Brings a copy of one of the server's lists up to date, and returns the keys that changed. */
export function applyChanges<Row>(
  copy: Map<string, Row>,
  { whole, rows, gone }: ChangedRows<Row>,
  keyOf: (row: Row) => string,
): string[] {
  if (whole) copy.clear();
  for (const row of rows) copy.set(keyOf(row), row);
  return [...rows.map(keyOf), ...gone.filter((key) => copy.delete(key))];
}
