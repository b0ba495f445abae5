import { defineEditor } from "../common/editor/define-editor";
import { addLearn } from "../common/bus/editor/learn";
import { fields } from "./settings";

defineEditor("openlcb-firmware", {
  family: "openlcb",
  fields,
  inputs: 1,
  outputs: 2,
  prepare: (form) => addLearn(form, "target", { kinds: () => ["node"], idOnly: true }),
});
