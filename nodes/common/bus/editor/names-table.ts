import { toError } from "../../../../lib/core/errors";
import { isRecord } from "../../../../lib/core/values";
import { ADDRESS_KINDS, EVENT_KINDS, readNameEntry, type BusKind } from "../../../../lib/names/entry";
import { button, element } from "../../editor/elements";
import { translate } from "../../editor/strings";
import { textFilter } from "../../text-filter";
import { kindLabel } from "./item-labels";

/** Searching brings up the rest. Node-RED's `editableList` draws every row, which is too slow for thousands. */
const SHOWN_ROWS = 100;
const COLUMNS = { loconet: ["address"], openlcb: ["event", "offEvent"] } as const;

type Row = Record<string, unknown>;

/** The names of a connection, to search and edit. A row may be half typed. */
export class NamesTable {
  readonly root = element("div", "signalbox-names-table");
  readonly search = $("<input>", { type: "search", placeholder: translate("bus.names.search") });
  readonly #bus: BusKind;
  readonly #changed: () => void;
  #rows: Row[];

  constructor(bus: BusKind, saved: unknown, changed: () => void) {
    this.#bus = bus;
    this.#changed = changed;
    this.#rows = Array.isArray(saved) ? saved.filter(isRecord) : [];
    this.root.attr("data-bus", bus);
    this.search.on("input", () => this.#draw());
    this.#draw();
  }

  /** Without the rows that were added and left empty. */
  get rows(): Row[] {
    return this.#rows.filter((row) => !this.#isEmpty(row)).map((row) => ({ ...row }));
  }

  replace(rows: readonly object[]): void {
    this.#rows = rows.map((row) => ({ ...row }));
    this.search.val("");
    this.#draw();
    this.#changed();
  }

  add(): void {
    const blank = this.#bus === "loconet" ? { address: "" } : { event: "" };
    this.replace([{ kind: this.#rows[0]?.kind ?? "sensor", ...blank, name: "" }, ...this.#rows]);
    this.root.find("input").first().trigger("focus");
  }

  #isEmpty(row: Row): boolean {
    return [...COLUMNS[this.#bus], "name"].every((column) => (row[column] ?? "") === "");
  }

  #draw(): void {
    const matches = textFilter(String(this.search.val()));
    const passes = (row: Row): boolean => matches(Object.values(row).join(" "));
    const found = this.#rows.filter(passes);
    this.search.prop("hidden", this.#rows.length === 0);
    this.root.empty().append(found.slice(0, SHOWN_ROWS).map((row) => this.#line(row)));
    if (found.length < 2) return;
    const more = found.length > SHOWN_ROWS ? translate("bus.names.more", { n: found.length - SHOWN_ROWS }) : "";
    const removeFound = (): void => this.replace(this.#rows.filter((row) => !passes(row)));
    element("div", "signalbox-names-foot")
      .append(element("span", "signalbox-aside", more))
      .append(
        button("trash", translate("bus.names.removeAll", { n: found.length }), removeFound).addClass(
          "red-ui-button-small",
        ),
      )
      .appendTo(this.root);
  }

  #line(row: Row): JQuery {
    const problem = element("div", "signalbox-problem");
    const check = (): void => {
      try {
        if (!this.#isEmpty(row)) Object.assign(row, readNameEntry(row));
        problem.text("");
      } catch (error) {
        problem.text(toError(error).message);
      }
    };
    const bind = (control: JQuery, column: string): JQuery =>
      control
        .val((row[column] as string | undefined) ?? "")
        .attr({ "data-column": column, "aria-label": translate(`bus.names.${column}`) })
        .on("input", () => (row[column] = control.val()))
        .on("change", check);
    const box = (column: string): JQuery =>
      bind($("<input>", { type: "text", spellcheck: "false", placeholder: translate(`bus.names.${column}`) }), column);
    const kinds = this.#bus === "loconet" ? ADDRESS_KINDS : EVENT_KINDS;
    const remove = (): void => {
      this.#rows = this.#rows.filter((other) => other !== row);
      this.#draw();
      this.#changed();
    };
    return element("div", "signalbox-names-row").append(
      box("name"),
      bind($("<select>").append(kinds.map((kind) => new Option(kindLabel(kind), kind))), "kind"),
      ...COLUMNS[this.#bus].map(box),
      button("remove", translate("bus.names.remove"), remove, { iconOnly: true }),
      problem,
      row.invertedInJmri ? element("div", "signalbox-inverted", translate("bus.names.inverted")) : [],
    );
  }
}
