import { THING_KINDS } from "../../lib/layout/values";
import { translateFirst } from "../common/editor/strings";
import { checkThingsExist, defineLayoutEditor, thingsLabel, thingsWidget } from "../layout/editor/common/node-form";
import { idsIn } from "../layout/editor/common/uses";
import { fields } from "./settings";

defineLayoutEditor("layout-in", {
  fields,
  outputs: 1,
  widgets: { things: thingsWidget({ kinds: ({ kind }) => THING_KINDS.filter((one) => !kind || one === kind) }) },
  checks: { things: checkThingsExist },
  label: (saved) => thingsLabel(saved) || translateFirst([`layout-in.fields.kind.choices.${String(saved.kind)}`]),
  prepare(form) {
    form.onChange(({ things, kind }) => form.row("kind").prop("hidden", idsIn(things).length > 0 && !kind));
  },
});
