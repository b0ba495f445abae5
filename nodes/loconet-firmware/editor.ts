import { defineEditor } from "../common/editor/define-editor";
import { fields } from "./settings";

defineEditor("loconet-firmware", { family: "loconet", fields, inputs: 1, outputs: 2 });
