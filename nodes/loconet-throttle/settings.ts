import { CLOSING_ACTIONS, FUNCTION_ENCODINGS, LOCO_ADDRESSES, SLOT_KINDS } from "../../lib/loconet/throttle/choices";
import { choice, flag, integer, optional } from "../common/fields";
import { connection } from "../common/loconet/fields";

export const fields = {
  connection,
  address: optional(integer(LOCO_ADDRESSES, "", { what: "locomotive address" })),
  onClose: choice(CLOSING_ACTIONS, "stop"),
  steal: flag(false),
  slots: choice(SLOT_KINDS, "auto", { advanced: true }),
  functionEncoding: choice(FUNCTION_ENCODINGS, "packet", { advanced: true, when: ({ slots }) => slots !== "expanded" }),
};
