import { defineEditor } from "../common/editor/define-editor";
import { fields } from "./settings";

defineEditor("fast-clock", { family: "clock", fields, inputs: 1, outputs: 1 });
