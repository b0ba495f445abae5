import { defineEditor } from "../common/editor/define-editor";
import { fields } from "./settings";

defineEditor("layout-condition", { family: "layout", fields, outputs: 1 });
