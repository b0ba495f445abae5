import { defineWidgetEditor } from "../common/widget/editor/define-widget-editor";
import { addLayoutSetup } from "../layout/editor/common/node-form";
import { fields } from "./settings";

defineWidgetEditor("ui-trains", { family: "layout", fields, prepare: addLayoutSetup });
