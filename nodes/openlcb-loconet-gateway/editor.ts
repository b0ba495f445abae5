import { defineEditor } from "../common/editor/define-editor";
import { fields } from "./settings";

defineEditor("openlcb-loconet-gateway", { family: "openlcb", fields });
