import { defineEditor } from "../common/editor/define-editor";
import { kindAndAddress } from "../common/loconet/fields";
import { fields } from "./settings";

defineEditor("loconet-out", { family: "loconet", fields, inputs: 1, label: kindAndAddress });
