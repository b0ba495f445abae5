import { kindLabel } from "../../../common/bus/editor/item-labels";
import { describeItem, type BusItem } from "../../../common/bus/item";
import type { ChangedRows } from "../../../sidebar/feed";
import { placeOf } from "../../../sidebar/places";
import { boardsSection } from "./boards-section";
import type { Entry } from "./chip";
import { applyChanges, ChipList } from "./chip-list";
import type { Claims } from "./claims";
import { canBeNamed, draggedItem, namingForm } from "./naming";

const KINDS = ["power", "sensor", "turnout", "light", "locomotive", "transponder", "signalAspect", "event"];
/** The rest show only a lamp. A word that kept changing its width would shift the chips beside it. */
const KINDS_WITH_WORDS = ["turnout", "power", "signalAspect"];

/** What one connection has heard of. An item that a layout has a thing for is left to that layout's panel. */
export class BusItems {
  readonly roots: JQuery[];
  readonly #connection: string;
  readonly #claims: Claims;
  readonly #toggle: (item: BusItem) => void;
  readonly #items = new Map<string, BusItem>();
  readonly #addresses: ChipList;
  readonly #lists: ChipList[];

  constructor(connection: string, claims: Claims, toggle: (item: BusItem) => void) {
    this.#connection = connection;
    this.#claims = claims;
    this.#toggle = toggle;
    this.#addresses = new ChipList(KINDS, {
      keys: () => this.#items.keys(),
      position: (place) => {
        const item = this.#items.get(place);
        if (!item || claims.at(connection, place)) return undefined;
        return { kind: item.kind, order: orderOf(item) };
      },
      entry: (place) => this.entry(place),
    });
    this.#lists = [boardsSection(connection, this.#items), this.#addresses];
    this.roots = this.#lists.map(({ root }) => root);
  }

  /** Takes the server's news, and returns the places that changed. */
  take(changes: ChangedRows<BusItem>): string[] {
    return applyChanges(this.#items, changes, placeOf);
  }

  drawAll(filter: string, title: string): void {
    for (const list of this.#lists) list.drawAll(filter, title);
  }

  drawChanged(places: readonly string[]): void {
    for (const list of this.#lists) list.drawChanged(places);
    for (const place of places) if (this.#items.get(place)?.kind !== "locomotive") this.#addresses.flash(place);
  }

  entry(place: string): Entry | undefined {
    const item = this.#items.get(place);
    if (!item) return undefined;
    const { kind, id, name, on, state = "?", switchable } = item;
    // A connection whose form is still open, or that is part of a subflow, cannot be given to a layout.
    const isNameable = canBeNamed(item) && Boolean(RED.nodes.node(this.#connection));
    const isFree = (event: BusItem): boolean => !this.#claims.at(this.#connection, placeOf(event));
    return {
      kind,
      id,
      on,
      label: name ?? (id || kindLabel(kind)),
      words: describeItem(item),
      state: KINDS_WITH_WORDS.includes(kind) ? state : "",
      operate: switchable ? () => this.#toggle(item) : undefined,
      naming: isNameable ? () => namingForm(this.#connection, item, isFree) : undefined,
      dragged: isNameable ? draggedItem(this.#connection, item) : undefined,
    };
  }
}

/** Boards list all their events when they start, so the few that have really happened go first. */
function orderOf({ id, state }: BusItem): number | string {
  return id.includes(".") ? `${state === "seen" ? 0 : 1} ${id}` : Number(id.replace(/\D/g, ""));
}
