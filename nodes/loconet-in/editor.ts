import { defineEditor } from "../common/editor/define-editor";
import { addAddressLearn, addressLabel, targetOf } from "../common/loconet/editor/address";
import { fields } from "./settings";

defineEditor("loconet-in", {
  family: "loconet",
  fields,
  outputs: 1,
  label: addressLabel,
  checks: { address: (_value, saved) => void targetOf(fields.address, saved) },
  prepare: (form) => addAddressLearn(form, ["sensor", "turnout", "light", "transponder"], { list: true }),
});
