import { isBlank, STATE_WORDS } from "../../lib/core/values";
import { defineEditor } from "../common/editor/define-editor";
import { addTry } from "../common/bus/editor/try";
import { addAddressLearn, addressLabel, targetOf } from "../common/loconet/editor/address";
import { hasAddress } from "../common/loconet/fields";
import { fields } from "./settings";

const TRIED: Readonly<Record<string, readonly string[]>> = {
  ...Object.fromEntries(Object.entries(STATE_WORDS).map(([kind, { on, off }]) => [kind, [on, off]])),
  packetAccessory: Object.values(STATE_WORDS.turnout),
  signalAspect: ["0", "1", "2", "3"],
};

defineEditor("loconet-out", {
  family: "loconet",
  fields,
  inputs: 1,
  label: addressLabel,
  checks: { address: (_value, saved) => void targetOf(fields.address, saved) },
  prepare(form) {
    addAddressLearn(form, ["turnout", "light"]);
    addTry(form, {
      after: "address",
      payloads: (saved) => (hasAddress(saved) && isBlank(saved.address) ? [] : (TRIED[String(saved.kind)] ?? [])),
      settings: (saved) => targetOf(fields.address, saved),
    });
  },
});
