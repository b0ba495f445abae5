import { isBlank } from "../../lib/core/values";
import { defineEditor } from "../common/editor/define-editor";
import { translate } from "../common/editor/strings";
import { namesOf } from "../common/bus/editor/connection";
import { addLearn } from "../common/bus/editor/learn";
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
