import { defineEditor } from "../common/editor/define-editor";
import { kindAndAddress } from "../common/loconet/fields";
import { fields } from "./settings";

defineEditor("loconet-in", { family: "loconet", fields, outputs: 1, label: kindAndAddress });
