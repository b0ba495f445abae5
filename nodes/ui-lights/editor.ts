import { addLayoutSetup, checkThingsExist, thingsLabel, thingsWidget } from "../layout/editor/common/node-form";
import { defineWidgetEditor } from "../common/widget/editor/define-widget-editor";
import { fields } from "./settings";

defineWidgetEditor("ui-lights", {
  family: "layout",
  fields,
  widgets: { things: thingsWidget({ kinds: () => ["light"] }) },
  checks: { things: checkThingsExist },
  label: thingsLabel,
  prepare: addLayoutSetup,
});
