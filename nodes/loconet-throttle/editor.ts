import { defineEditor } from "../common/editor/define-editor";
import { translate } from "../common/editor/red";
import { addLearn } from "../common/layout/editor/learn";
import { fields } from "./settings";

defineEditor("loconet-throttle", {
  family: "loconet",
  fields,
  inputs: 1,
  outputs: 1,
  label: ({ address }) =>
    address === "" ? undefined : translate("loconet-throttle.named", { address: String(address) }),
  prepare: (form) => addLearn(form, "address", { kinds: () => ["locomotive"], idOnly: true }),
});
