import { isBlank, isRecord } from "../../../lib/core/values";
import { isChoicesRow } from "../../../lib/layout/plans/derived/choices";
import { element } from "../../common/editor/elements";
import { describePlace, kindName, ThingList } from "./common/thing-list";
import { words } from "./words";

/** In pixels, as in the style sheet. */
const ROW_HEIGHT = 32;
/** More than the tallest screen shows. */
const DRAWN_ROWS = 70;

export interface TableState {
  readonly things: ThingList;
  readonly rows: readonly unknown[];
  readonly problems: ReadonlyMap<unknown, string>;
  readonly selected: unknown;
}

/** Name, kind and place, whatever the row holds. */
export function cellsOf(row: unknown, things: ThingList): [string, string, string] {
  const saved = isRecord(row) ? row : {};
  const drawn = isChoicesRow(row) ? (things.derived.ways.get(String(row.id)) ?? things.get(row.id)) : undefined;
  const name = drawn?.name ?? (isBlank(saved.name) ? words("noName") : String(saved.name));
  return [name, typeof saved.kind === "string" ? kindName(saved.kind) : "", describePlace(saved)];
}

/** The list of things. Only the rows in sight are in the page, so thousands scroll as quickly as ten. */
export class ThingTable {
  readonly root = element("div", "signalbox-thing-table");
  readonly #window = element("div", "signalbox-thing-rows").attr({ tabindex: 0, role: "listbox" });
  readonly #sheet = element("div", "signalbox-thing-sheet");
  readonly #select: (row: unknown) => void;
  #state: TableState = { things: new ThingList([]), rows: [], problems: new Map(), selected: undefined };

  constructor(select: (row: unknown) => void) {
    this.#select = select;
    const headings = ["name", "kind", "place"].map((column) => element("span", "", words(`columns.${column}`)));
    this.root.append(element("div", "signalbox-thing-headings").append(headings), this.#window.append(this.#sheet));
    this.#window.attr({ "aria-label": words("tabs.things") }).on("scroll", () => this.#draw());
    this.#window.on("keydown", ({ key }) => {
      if (key !== "ArrowDown" && key !== "ArrowUp") return undefined;
      const { rows, selected } = this.#state;
      const next = rows[rows.indexOf(selected) + (key === "ArrowDown" ? 1 : -1)];
      if (next !== undefined) select(next);
      return false;
    });
  }

  show(state: TableState): void {
    this.#state = state;
    this.#sheet.css({ height: state.rows.length * ROW_HEIGHT });
    this.#draw();
  }

  /** Scrolls no further than it must. */
  reveal(row: unknown): void {
    const top = Math.max(0, this.#state.rows.indexOf(row)) * ROW_HEIGHT;
    const least = top + ROW_HEIGHT - (this.#window.height() ?? 0);
    this.#window.scrollTop(Math.min(top, Math.max(least, this.#window.scrollTop() ?? 0)));
  }

  #draw(): void {
    const first = Math.floor((this.#window.scrollTop() ?? 0) / ROW_HEIGHT);
    const lines = this.#state.rows.slice(first, first + DRAWN_ROWS).map((row) => this.#line(row));
    this.#sheet
      .empty()
      .css({ paddingTop: first * ROW_HEIGHT })
      .append(lines);
  }

  #line(row: unknown): JQuery {
    const [name, kind, place] = cellsOf(row, this.#state.things);
    const problem = this.#state.problems.get(row);
    return element("div", "signalbox-thing-row")
      .attr({ role: "option", "aria-selected": String(row === this.#state.selected), title: problem ?? name })
      .append(
        element("span", "signalbox-name", name),
        element("span", "signalbox-aside", kind),
        element("span", "signalbox-aside", place),
        problem === undefined ? [] : element("span", "signalbox-thing-problem", problem),
      )
      .on("click", () => this.#select(row));
  }
}
