import { defineLayoutEditor } from "../common/layout/editor/node-form";
import { fields } from "./settings";

defineLayoutEditor("withrottle-server", { fields, inputs: 0, outputs: 0 });
