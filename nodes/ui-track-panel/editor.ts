import { isBlank } from "../../lib/core/values";
import { readPlans, type Plan } from "../../lib/layout/plans/plan";
import { onArrival } from "../common/editor/copies";
import type { EditedNode, Form } from "../common/editor/form";
import { translate } from "../common/editor/strings";
import type { Saved } from "../common/fields";
import { layoutNode } from "../layout/editor/common/layout-node";
import { addLayoutSetup, onEditorEvent } from "../layout/editor/common/node-form";
import { defineWidgetEditor } from "../common/widget/editor/define-widget-editor";
import { GROUP_TYPE } from "../common/widget/settings";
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
  prepare(form) {
    addLayoutSetup(form);
    form.onChange(({ group }) => widenNewGroup(String(group), form.node.id));
  },
});

/** Dashboard makes a group six columns wide, which on a desktop is half of the page. */
const COLUMNS = { usual: 6, page: 12 };
const newGroups = new Set<string>();
onArrival(GROUP_TYPE, ({ id }) => newGroups.add(id));
RED.events.on("deploy", () => newGroups.clear());

/** A plan is wide, so a group that was made for the panel alone gets the whole page. The user may narrow it again. */
function widenNewGroup(id: string, panel: string): void {
  const group = RED.nodes.node(id) as EditedNode | undefined;
  if (!group || !newGroups.delete(id) || Number(group.width) !== COLUMNS.usual) return;
  if ((group.users as EditedNode[]).every((user) => user.id === panel)) group.width = COLUMNS.page;
}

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
