import { defineWidgetEditor } from "../common/widget/editor/define-widget-editor";
import { fields } from "./settings";

defineWidgetEditor("ui-log", { family: "layout", fields });
