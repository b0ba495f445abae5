import { isBlank } from "../../lib/core/values";
import { defineEditor } from "../common/editor/define-editor";
import { translate } from "../common/editor/red";
import { namesOf } from "../sidebar/editor/connection-of";
import { addLearn } from "../sidebar/editor/learn";
import { fields, readLoco } from "./settings";

defineEditor("loconet-throttle", {
  family: "loconet",
  fields,
  inputs: 1,
  outputs: 1,
  label: ({ address }) =>
    address === "" ? undefined : translate("loconet-throttle.named", { address: String(address) }),
  checks: {
    address(_value, { address, connection }) {
      if (!isBlank(address)) readLoco(address, namesOf(connection));
    },
  },
  prepare: (form) => addLearn(form, "address", { kinds: () => ["locomotive"] }),
});
