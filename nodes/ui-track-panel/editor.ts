import { isBlank } from "../../lib/core/values";
import { readPlans, type Plan } from "../../lib/layout/plans/plan";
import type { Form } from "../common/editor/form";
import { translate } from "../common/editor/strings";
import type { Saved } from "../common/fields";
import { layoutNode } from "../layout/editor/common/layout-node";
import { addLayoutSetup, onEditorEvent } from "../layout/editor/common/node-form";
import { defineWidgetEditor } from "../common/widget/editor/define-widget-editor";
import { fields } from "./settings";

defineWidgetEditor("ui-track-panel", {
  family: "layout",
  fields,
  widgets: { plan: planChooser },
  checks: {
    plan(id, saved) {
      if (!isBlank(id) && layoutNode(saved.layout) && !chosenPlan(saved))
        throw new Error(translate("ui-track-panel.planGone"));
    },
  },
  label: (saved) => chosenPlan(saved)?.name,
  prepare: addLayoutSetup,
});

/** The layout's plans without their pieces, which would be slow to read for each label. */
function plansOf(layoutId: unknown): Plan[] {
  const saved = layoutNode(layoutId)?.plans;
  return readPlans(Array.isArray(saved) ? saved.map((plan: Saved) => ({ ...plan, pieces: [] })) : []).plans;
}

function chosenPlan({ layout, plan }: Saved): Plan | undefined {
  return plansOf(layout).find(({ id }) => isBlank(plan) || id === plan);
}

function planChooser(cell: JQuery, value: unknown, form: Form): () => unknown {
  let chosen = typeof value === "string" ? value : "";
  const select = $("<select>")
    .attr("aria-label", translate("ui-track-panel.fields.plan.label"))
    .on("input change", () => (chosen = String(select.val())))
    .appendTo(cell);
  form.onChange(({ layout }) => {
    const plans = plansOf(layout);
    const options = [{ id: "", name: translate("ui-track-panel.firstPlan") }, ...plans];
    if (!options.some(({ id }) => id === chosen)) options.push({ id: chosen, name: translate("layout.form.deleted") });
    select
      .empty()
      .append(options.map(({ id, name }) => new Option(name, id)))
      .val(chosen);
    form.setTip("plan", plans.length === 0 ? translate("ui-track-panel.noPlans") : "");
  });
  onEditorEvent(form, "nodes:change", ({ type }) => type === "layout" && form.refresh());
  return () => chosen;
}
