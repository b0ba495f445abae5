import { readInteger } from "../../lib/core/values";
import { looksLikeName, type Names } from "../../lib/names/names";
import { CLOSING_ACTIONS, FUNCTION_ENCODINGS, LOCO_ADDRESSES, SLOT_KINDS } from "../../lib/loconet/throttle/choices";
import { choice, flag, optional, parsed } from "../common/fields";
import { connection } from "../common/loconet/fields";

function isName(value: unknown): value is string {
  return typeof value === "string" && looksLikeName(value);
}

/** An address or, given the connection's names, a locomotive's name. */
export function readLoco(value: unknown, names?: Names): number {
  const address = names && isName(value) ? names.readAddress("locomotive", value) : value;
  return readInteger("locomotive address", address, LOCO_ADDRESSES);
}

export const fields = {
  connection,
  address: optional(parsed((_what, value) => (isName(value) ? value : readLoco(value)))),
  onClose: choice(CLOSING_ACTIONS, "stop"),
  steal: flag(false),
  slots: choice(SLOT_KINDS, "auto", { advanced: true }),
  functionEncoding: choice(FUNCTION_ENCODINGS, "packet", { advanced: true, when: ({ slots }) => slots !== "expanded" }),
};
