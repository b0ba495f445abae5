import { isBlank, isRecord } from "../../lib/core/values";
import { KINDS } from "../../lib/layout/kinds";
import { readPlans } from "../../lib/layout/plans/plan";
import type { CustomWidget } from "../common/editor/form";
import { translate } from "../common/editor/strings";
import type { Saved } from "../common/fields";
import { layoutNode, thingsOf } from "../layout/editor/common/layout-node";
import { addPicker, checkThingsExist, defineLayoutEditor, shortList } from "../layout/editor/common/node-form";
import type { ListedThing } from "../layout/editor/common/thing-list";
import type { Pick, ValueChoice } from "../layout/editor/common/thing-picker";
import { valueChoices, valueName } from "../layout/editor/common/value-choices";
import { fields } from "./settings";

function testsIn(list: unknown): Pick[] {
  return (Array.isArray(list) ? list.filter(isRecord) : []).map((test) => ({ ...test, thing: String(test.thing) }));
}

/** A train can be in any block of the plans. Any other thing has its own values. */
function choicesIn(layout: unknown, thing: ListedThing, is: unknown): { choices: ValueChoice[]; chosen: unknown } {
  if (thing.kind !== "locomotive") return valueChoices(thing, is);
  const things = thingsOf(layout);
  const drawn = readPlans(layoutNode(layout)?.plans).plans.flatMap(({ pieces }) => pieces);
  const blocks = [...new Set(drawn.flatMap(({ block, block2 }) => [block, block2]).filter((id) => id !== undefined))];
  const chosen = is ?? blocks[0];
  const words = (id: unknown): string =>
    translate("layout-condition.isIn", { block: things.get(String(id))?.name ?? translate("layout.form.deleted") });
  const choices = [...new Set([...blocks, chosen ?? []].flat())].map((id): ValueChoice => [id, words(id)]);
  return {
    choices: choices.sort((one, other) => one[1].localeCompare(other[1], undefined, { numeric: true })),
    chosen,
  };
}

const testsWidget: CustomWidget = (cell, value, form) => {
  // The form's values cannot be read until all its widgets are made.
  let { layout } = form.node;
  form.onChange((saved) => (layout = saved.layout));
  const picker = addPicker(cell, form, testsIn(value), {
    values: (thing, is) => choicesIn(layout, thing, is),
    repeats: true,
  });
  return () => picker.picks;
};

function checkTests(list: unknown, saved: Saved): void {
  checkThingsExist(list, saved);
  for (const { thing: id, is } of testsIn(list)) {
    const thing = thingsOf(saved.layout).get(id);
    if (!thing || (thing.kind === "turnout" && is === "moving")) continue;
    if (thing.kind !== "locomotive") KINDS[thing.kind].readValue(`the value for ${thing.name}`, is);
    else if (thingsOf(saved.layout).get(String(is))?.kind !== "sensor")
      throw new Error(translate("layout-condition.noBlock"));
  }
}

function label({ layout, match, conditions, times }: Saved): string {
  const wordsFor = ({ thing: id, is }: Pick): string => {
    const thing = thingsOf(layout).get(id);
    if (!thing) return translate("layout.form.deleted");
    const block = thing.kind === "locomotive" ? thingsOf(layout).get(String(is))?.name : undefined;
    if (block !== undefined) return `${thing.name} ${translate("layout-condition.isIn", { block })}`;
    return `${thing.name} ${valueName(thing.kind, valueChoices(thing, is).chosen)}`;
  };
  const parts = [...testsIn(conditions).map(wordsFor), ...(isBlank(times) ? [] : [String(times)])];
  return shortList(parts, String, ` ${translate(`layout-condition.${match === "any" ? "or" : "and"}`)} `);
}

defineLayoutEditor("layout-condition", {
  fields,
  outputs: 1,
  widgets: { conditions: testsWidget, until: testsWidget },
  checks: { conditions: checkTests, until: checkTests },
  label,
});
