import { defineEditor } from "../common/editor/define-editor";
import { addLearn } from "../common/bus/editor/learn";
import { fields } from "./settings";

defineEditor("openlcb-message", {
  family: "openlcb",
  fields,
  inputs: 1,
  outputs: 1,
  label: ({ kind, receiveKind }) => (kind || receiveKind) as string,
  prepare: (form) => addLearn(form, "destination", { kinds: () => ["node"], idOnly: true }),
});
