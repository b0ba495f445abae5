import { defineEditor } from "../common/editor/define-editor";
import { fields } from "./settings";

defineEditor("layout", { family: "config", fields });
