import { defineEditor } from "../common/editor/define-editor";
import { fields } from "./settings";

defineEditor("layout-out", { family: "layout", fields, inputs: 1 });
