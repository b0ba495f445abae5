import { tieRest } from "../../../../lib/layout/plans/edit/tie-rest";
import { FAULTS, type Fault } from "../../../../lib/layout/plans/faults";
import type { ThingKind } from "../../../../lib/layout/values";
import { button, element } from "../../../common/editor/elements";
import type { PlanContext } from "./context";
import { SELECT } from "./tools";
import { words } from "./words";

const UNTIED: readonly Fault["fault"][] = ["noBlock", "noTurnout", "noThing"];

/** Counts what is unfinished on the shown plan. Each count is a button that goes to the next such place. */
export class FaultBar {
  readonly root = element("div", "signalbox-faults");
  readonly #context: PlanContext;
  #visits = 0;

  constructor(context: PlanContext) {
    this.#context = context;
  }

  show(faults: readonly Fault[], routes: number): void {
    const { drawing, attempt } = this.#context;
    const buttons = FAULTS.flatMap((kind) => {
      const found = faults.filter(({ fault }) => fault === kind);
      const label = words(`faults.${kind}`, { number: found.length });
      const icon = UNTIED.includes(kind) ? "chain-broken" : "circle-o";
      return found.length === 0
        ? []
        : button(icon, label, () => this.visit(found[this.#visits++ % found.length] as Fault)).attr({
            title: words("faults.next"),
          });
    });
    if (faults.some(({ fault }) => UNTIED.includes(fault))) {
      const tie = button("chain", words("tieRest.label"), () => attempt(() => this.#tieRest()));
      buttons.push(tie.attr({ title: words("tieRest.help") }));
    }
    const isFinished = faults.length === 0 && drawing.pieces.length > 0;
    this.root
      .empty()
      .append(buttons.map((one) => one.addClass("red-ui-button-small")))
      .append(isFinished ? element("span", "signalbox-aside", words("faults.none")) : [])
      .append(
        routes > 0 ? element("span", "signalbox-aside signalbox-route-count", words("routes", { number: routes })) : [],
      );
  }

  visit({ plan, piece, at }: Fault): void {
    const { drawing, sheet, pointer } = this.#context;
    // The fault may have been found in another copy of the plans, which has its pieces in the same order.
    const own = drawing.plans.find(({ id }) => id === plan.id)?.pieces[plan.pieces.indexOf(piece)];
    pointer.tool = SELECT;
    drawing.select(own ? [own] : [], plan.id);
    sheet.goTo(at);
  }

  #tieRest(): void {
    const { drawing, hint } = this.#context;
    const things = drawing.draft.things();
    const nameOf = (kind: ThingKind, number: number): string => words(`tieRest.names.${kind}`, { number });
    const { plan, added } = tieRest(drawing.plan, things.all, { newId: () => RED.nodes.id(), nameOf });
    drawing.applyThings([...things.rows, ...added], plan);
    hint.say(words("tieRest.done", { number: added.length }));
  }
}
