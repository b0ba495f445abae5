import { isChoicesRow } from "../../../../lib/layout/plans/derived/choices";
import { faultsOf } from "../../../../lib/layout/plans/faults";
import { button, element, Hint } from "../../../common/editor/elements";
import type { Draft, DraftValue } from "../draft";
import { listOf } from "../tool";
import { Commands } from "./commands";
import type { PlanButtons, PlanContext } from "./context";
import { Drawing } from "./drawing";
import { FaultBar } from "./fault-bar";
import { pieceSettings } from "./piece-settings";
import { planList } from "./plan-list";
import { Pointer } from "./pointer";
import { Sheet } from "./sheet";
import { simulateCheckbox } from "./simulate";
import { SELECT, toolButton, TOOLS, TRACK } from "./tools";
import { words } from "./words";

/** The buttons at the top right, from left to right. */
const BUTTONS: readonly PlanButtons[] = [simulateCheckbox];

export function plansTab(draft: Draft): JQuery {
  return new PlansTab(draft).root;
}

/** The track editor: the palette above the sheet, and the settings of the selected pieces below it. */
class PlansTab {
  readonly root = element("div", "signalbox-plans");
  readonly #context: PlanContext;
  readonly #commands: Commands;
  readonly #faults: FaultBar;
  readonly #unreadable = element("div", "signalbox-hint signalbox-warning");
  readonly #palette = element("div", "signalbox-palette").attr({ role: "toolbar" });
  readonly #help = element("div", "signalbox-tool-help");
  readonly #settings = element("div", "signalbox-piece-settings");
  /** What the sheet was last marked for. */
  #marked: (DraftValue & { readonly plan: string }) | undefined;

  constructor(draft: Draft) {
    const [drawing, sheet, hint] = [new Drawing(draft), new Sheet(draft.things()), new Hint()];
    const attempt = (action: () => void): void => {
      hint.say();
      try {
        action();
      } catch (error) {
        hint.fail(error);
      }
    };
    const pointer = new Pointer(drawing, sheet, attempt);
    const context = { drawing, sheet, pointer, hint, attempt };
    this.#context = context;
    this.#commands = new Commands(context, this.root);
    this.#faults = new FaultBar(context);
    this.#palette.append(TOOLS.map((tool) => toolButton(tool, () => (pointer.tool = tool))));
    this.root.append(
      element("div", "signalbox-buttons signalbox-plan-bar").append(
        planList(context),
        element("span", "signalbox-spacer"),
        BUTTONS.flatMap((make) => make(context)),
      ),
      this.#unreadable,
      element("div", "signalbox-plan-body").append(
        this.#palette,
        sheet.root.append(this.#commands.buttons(), this.#help, hint.root),
        this.#faults.root,
        this.#settings,
      ),
    );
    drawing.changed.on(() => this.#update());
    drawing.reselected.on(() => this.#showSettings());
    draft.placeWanted.on((place) => place.tab === "plans" && place.fault && this.#faults.visit(place.fault));
    pointer.toolChanged.on(() => this.#showTool());
    pointer.drew.on(() => {
      if (drawing.selected.every(({ type }) => type === "label"))
        this.#settings.find("input[type=text]").trigger("focus").trigger("select");
    });
    pointer.tool = drawing.pieces.length > 0 ? SELECT : TRACK;
    this.#followPage();
  }

  #isShown(): boolean {
    return this.root.is(":visible");
  }

  /** Catches up when the tab is shown again, and keeps keys from Node-RED, where Delete or Ctrl+Z would edit the flow. */
  #followPage(): void {
    const { drawing, sheet } = this.#context;
    let wasShown = false;
    const sizes = new ResizeObserver(() => {
      const hasAppeared = this.#isShown() && !wasShown;
      wasShown = this.#isShown();
      if (!hasAppeared) return;
      drawing.changed.emit();
      this.#showSettings();
    });
    sizes.observe(sheet.surface);
    const onKey = (event: KeyboardEvent): void => {
      const target = $(event.target ?? []);
      // The focus falls to the body when the button that had it is redrawn.
      const isOurs = target.is("body") ? this.#isShown() : target.closest(this.root).length > 0;
      const closesForm = (event.ctrlKey || event.metaKey) && ["Enter", "Escape"].includes(event.key);
      if (!isOurs || closesForm) return;
      event.stopPropagation();
      if (!target.is("input, select")) this.#commands.press(event);
    };
    document.addEventListener("keydown", onKey);
    this.root.on("remove", () => {
      sizes.disconnect();
      document.removeEventListener("keydown", onKey);
    });
  }

  #update(): void {
    // Each key that is typed in another tab changes the draft, and a large plan is slow to draw again.
    if (!this.#isShown()) return;
    const { drawing, sheet, pointer } = this.#context;
    const { draft, plan, plans } = drawing;
    const [old, now] = [this.#marked, { ...draft.value, plan: plan.id }];
    this.#marked = now;
    sheet.useThings(draft.things());
    pointer.cancel();
    if (old?.plan !== now.plan) sheet.fit(plan.pieces);
    if (old?.plan === now.plan && old.plans === now.plans && old.things === now.things) return;
    const faults = faultsOf(plans, draft.things().all).filter((fault) => fault.plan === plan);
    sheet.mark(plan.pieces, faults);
    this.#faults.show(faults, draft.things().all.filter(({ row }) => isChoicesRow(row)).length);
    this.#unreadable.empty();
    if (drawing.problems.length === 0) return;
    const drop = button("trash", words("unreadable.drop"), () => drawing.dropUnreadable());
    this.#unreadable.text(words("unreadable.heading")).append(listOf(drawing.problems), drop);
  }

  #showSettings(): void {
    const fields = pieceSettings(this.#context);
    this.#settings
      .empty()
      .append(fields.length > 0 ? fields : element("div", "signalbox-aside", words("nothingSelected")));
  }

  #showTool(): void {
    const { name } = this.#context.pointer.tool;
    this.#palette.children().attr("aria-pressed", (index) => String(TOOLS[index]?.name === name));
    this.#help.text(words(`tools.${name}.help`));
  }
}
