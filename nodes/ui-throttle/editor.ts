import { addLayoutSetup, checkThingsExist, thingsLabel, thingsWidget } from "../layout/editor/common/node-form";
import { defineWidgetEditor } from "../common/widget/editor/define-widget-editor";
import { fields } from "./settings";

defineWidgetEditor("ui-throttle", {
  family: "layout",
  fields,
  widgets: { things: thingsWidget({ kinds: () => ["locomotive"] }) },
  checks: { things: checkThingsExist },
  label: thingsLabel,
  prepare: addLayoutSetup,
});
