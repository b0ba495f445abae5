import { isRecord } from "../../../lib/core/values";
import type { Survey } from "../../../lib/layout/plans/derived/survey";
import { THING_KINDS } from "../../../lib/layout/values";
import { button, element, Hint } from "../../common/editor/elements";
import { kindName } from "./common/thing-list";
import { textFilter } from "../../common/text-filter";
import { addButtons } from "./add-things";
import { csvButtons } from "./csv-buttons";
import { askToDelete } from "./delete-things";
import { ThingDetails } from "./details";
import type { Draft } from "./draft";
import { jmriButton } from "./jmri-button";
import { namesOffer } from "./names-offer";
import { findProblems } from "./problems";
import { stationButton } from "./station-button";
import { cellsOf, ThingTable } from "./thing-table";
import type { Tool, ToolContext } from "./tool";
import { words } from "./words";

/** The buttons above the table, from left to right. */
const TOOLS: readonly Tool[] = [addButtons, csvButtons, jmriButton, stationButton, undoButtons];

function undoButtons({ draft, hint }: ToolContext): JQuery[] {
  const undo = button("undo", words("undo"), () => draft.undo(), { iconOnly: true });
  const redo = button("repeat", words("redo"), () => draft.redo(), { iconOnly: true });
  const update = (): void => {
    undo.prop("disabled", !draft.canUndo);
    redo.prop("disabled", !draft.canRedo);
  };
  draft.changed.on(update);
  draft.restored.on(() => hint.say());
  update();
  return [element("div", "signalbox-buttons").append(undo, redo)];
}

export function thingsTab(draft: Draft): JQuery {
  return new ThingsTab(draft).root;
}

/** The table of things at the left, and the details of the chosen one at the right. */
class ThingsTab {
  readonly root = element("div", "signalbox-things");
  readonly #draft: Draft;
  readonly #context: ToolContext;
  readonly #search = $("<input>", { type: "search", placeholder: words("search"), "aria-label": words("search") });
  readonly #filter = $("<select>", { class: "signalbox-kind-filter", "aria-label": words("columns.kind") });
  readonly #table = new ThingTable((row) => this.#select(row));
  readonly #foot = element("div", "signalbox-things-foot");
  readonly #pane = element("div", "signalbox-details");
  #details: ThingDetails | undefined;
  #survey: Survey | undefined;
  #problems = new Map<unknown, string>();

  constructor(draft: Draft) {
    this.#draft = draft;
    const hint = new Hint();
    this.#context = { draft, hint, show: (id) => this.#show(id) };
    this.#filter.append(
      new Option(words("allKinds"), ""),
      THING_KINDS.map((kind) => new Option(kindName(kind), kind)),
      new Option(words("withProblems"), "problems"),
    );
    this.#search.add(this.#filter).on("input", () => this.#drawTable());
    const finder = element("div", "signalbox-buttons").append(this.#search, this.#filter);
    this.root.append(
      element("div", "signalbox-buttons signalbox-tools").append(TOOLS.flatMap((tool) => tool(this.#context))),
      hint.root.addClass("signalbox-report"),
      namesOffer(this.#context),
      element("div", "signalbox-things-body").append(
        element("div", "signalbox-things-list").append(finder, this.#table.root, this.#foot),
        this.#pane,
      ),
    );
    draft.changed.on(() => this.#update());
    draft.restored.on(() => this.#reselect());
    draft.placeWanted.on((place) => place.tab === "things" && this.#reveal(place.row));
    this.#select(undefined);
    this.#update();
  }

  #update(): void {
    const things = this.#draft.things();
    const isRedrawn = this.#survey !== things.derived.survey;
    this.#survey = things.derived.survey;
    this.#problems = findProblems(this.#draft);
    // An import, the sidebar or the drawing may have replaced or deleted the row that is open.
    if (this.#details && (isRedrawn || !things.listed.includes(this.#details.row))) this.#reselect();
    this.#details?.update(this.#problems.get(this.#details.row));
    this.#drawTable();
  }

  #reselect(): void {
    const [shown, things] = [this.#details?.row, this.#draft.things()];
    const id = isRecord(shown) ? String(shown.id) : "";
    const now = (things.get(id) ?? things.derived.ways.get(id))?.row;
    this.#select(things.listed.includes(shown) ? shown : now);
  }

  #select(row: unknown): void {
    this.#details = row === undefined ? undefined : new ThingDetails(this.#context, row);
    this.#details?.update(this.#problems.get(row));
    this.#pane.empty().append(this.#details?.root ?? element("div", "signalbox-nothing", words("nothingChosen")));
    this.#drawTable();
    if (row !== undefined) this.#table.reveal(row);
  }

  #reveal(row: unknown): void {
    if (!this.#found().includes(row)) this.#search.add(this.#filter).val("");
    this.#select(row);
  }

  #show(id: string): void {
    this.#reveal(this.#draft.things().get(id)?.row);
    this.#pane.find("[data-setting=name] input").trigger("focus").trigger("select");
  }

  #found(): unknown[] {
    const [typed, wanted] = [String(this.#search.val()), this.#filter.val()];
    const passes = textFilter(typed);
    const things = this.#draft.things();
    return things.listed.filter((row) => {
      const { kind, event = "", offEvent = "" } = isRecord(row) ? row : {};
      const isWanted = wanted === "problems" ? this.#problems.has(row) : wanted === "" || wanted === kind;
      return isWanted && (typed === "" || passes([...cellsOf(row, things), event, offEvent].join(" ")));
    });
  }

  #drawTable(): void {
    const things = this.#draft.things();
    const [rows, problems, all] = [this.#found(), this.#problems, things.listed.length];
    this.#table.show({ things, rows, problems, selected: this.#details?.row });
    const showProblems = (): void => {
      this.#search.val("");
      this.#filter.val("problems").trigger("input");
    };
    const isNarrowed = this.#search.val() !== "" || this.#filter.val() !== "";
    this.#foot
      .empty()
      .append(
        element(
          "span",
          "signalbox-aside",
          words(isNarrowed ? "someThings" : "allThings", { number: rows.length, all }),
        ),
        problems.size === 0 ? [] : button("warning", words("problemCount", { number: problems.size }), showProblems),
        isNarrowed && rows.length > 1
          ? button("trash", words("deleteFound", { number: rows.length }), () => askToDelete(this.#context, rows))
          : [],
      );
    this.#foot.children("button").addClass("red-ui-button-small");
  }
}
