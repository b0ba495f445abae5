import { isBlank, isRecord } from "../../lib/core/values";
import { KINDS } from "../../lib/layout/kinds";
import type { CustomWidget } from "../common/editor/form";
import { translate } from "../common/editor/strings";
import type { Saved } from "../common/fields";
import { thingsOf } from "../layout/editor/common/layout-node";
import { addPicker, checkThingsExist, defineLayoutEditor, shortList } from "../layout/editor/common/node-form";
import type { Pick } from "../layout/editor/common/thing-picker";
import { valueChoices, valueName } from "../layout/editor/common/value-choices";
import { fields } from "./settings";

function testsIn(list: unknown): Pick[] {
  return (Array.isArray(list) ? list.filter(isRecord) : []).map((test) => ({ ...test, thing: String(test.thing) }));
}

const testsWidget: CustomWidget = (cell, value, form) => {
  const picker = addPicker(cell, form, testsIn(value), { values: valueChoices, repeats: true });
  return () => picker.picks;
};

function checkTests(list: unknown, saved: Saved): void {
  checkThingsExist(list, saved);
  for (const { thing: id, is } of testsIn(list)) {
    const thing = thingsOf(saved.layout).get(id);
    if (!thing || (thing.kind === "turnout" && is === "moving")) continue;
    KINDS[thing.kind].readValue(`the value for ${thing.name}`, is);
  }
}

function label({ layout, match, conditions, times }: Saved): string {
  const wordsFor = ({ thing: id, is }: Pick): string => {
    const thing = thingsOf(layout).get(id);
    if (!thing) return translate("layout.form.deleted");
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
