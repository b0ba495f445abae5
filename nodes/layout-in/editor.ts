import { defineEditor } from "../common/editor/define-editor";
import { fields } from "./settings";

defineEditor("layout-in", { family: "layout", fields, outputs: 1 });
