import { element } from "../../../common/editor/elements";
import { translate } from "../../../common/editor/strings";
import { Chip, type Entry } from "./chip";

const SHOWN_OF_A_KIND = 120;
/** Those that changed last are shown however long the list is, so that a sensor can always be found by tripping it. */
const SHOWN_RECENT = 8;

/** The chips of one kind, under a heading. It draws only the first few of its members. */
export class ChipGroup {
  readonly root = element("div", "signalbox-group").prop("hidden", true);
  readonly #list = document.createElement("div");
  readonly #more = element("div", "signalbox-aside");
  readonly #entryOf: (key: string) => Entry | undefined;
  /** The keys that pass the filter, each with its place in the order. */
  readonly #members = new Map<string, number | string>();
  readonly #chips = new Map<string, Chip>();
  #first: string[] | undefined;
  #recent: string[] = [];

  constructor(kind: string, entryOf: (key: string) => Entry | undefined) {
    this.#entryOf = entryOf;
    this.#list.className = "signalbox-chips";
    this.root.append(element("h4", "", translate(`sidebar.groups.${kind}`)), this.#list, this.#more);
  }

  /** Follow this, `add` and `remove` with `draw`. */
  clear(): void {
    this.#members.clear();
    this.#first = undefined;
  }

  add(key: string, order: number | string): void {
    if (this.#members.get(key) !== order) this.#first = undefined;
    this.#members.set(key, order);
  }

  remove(key: string): void {
    if (this.#members.delete(key)) this.#first = undefined;
  }

  /** @param changed the keys whose chips need painting. With none given, all do. */
  draw(changed?: readonly string[]): void {
    const isMember = (key: string): boolean => this.#members.has(key);
    const first = (this.#first ??= this.#sorted(this.#members.keys()).slice(0, SHOWN_OF_A_KIND));
    const news = (changed ?? []).filter((key) => isMember(key) && !first.includes(key));
    this.#recent = [...new Set([...news.slice(-SHOWN_RECENT), ...this.#recent])].slice(0, SHOWN_RECENT);
    const beingNamed = [...this.#chips].flatMap(([key, chip]) => (chip.isBeingNamed ? key : []));
    const shown = this.#sorted(new Set([...first, ...this.#recent, ...beingNamed].filter(isMember)));
    for (const key of changed ?? shown) {
      const chip = this.#chips.get(key);
      const entry = chip && this.#entryOf(key);
      if (entry) chip.paint(entry);
    }
    this.#arrange(shown);
    const more = this.#members.size - shown.length;
    this.#more.text(more > 0 ? translate("sidebar.more", { n: more }) : "");
    this.root.prop("hidden", shown.length === 0);
  }

  flash(key: string): void {
    this.#chips.get(key)?.flash();
  }

  /** Moves no chip that is in its place, since that would take the focus from a name being typed. */
  #arrange(keys: readonly string[]): void {
    const wanted = new Set(keys);
    for (const [key, chip] of this.#chips) {
      if (wanted.has(key)) continue;
      $(chip.root).remove();
      this.#chips.delete(key);
    }
    let next: Element | null = null;
    for (const key of keys.toReversed()) {
      const chip = this.#chips.get(key) ?? this.#makeChip(key);
      if (!chip) continue;
      if (!chip.root.parentNode || chip.root.nextSibling !== next) this.#list.insertBefore(chip.root, next);
      next = chip.root;
    }
  }

  #makeChip(key: string): Chip | undefined {
    const entry = this.#entryOf(key);
    if (entry) this.#chips.set(key, new Chip(entry));
    return this.#chips.get(key);
  }

  #sorted(keys: Iterable<string>): string[] {
    const orderOf = (key: string): number | string => this.#members.get(key) ?? 0;
    return [...keys].sort((a, b) => Number(orderOf(a) > orderOf(b)) - Number(orderOf(a) < orderOf(b)));
  }
}
