import { readAddressList } from "../../lib/names/address-list";
import { choice, flag } from "../common/fields";
import { delayFields, sendAtStartField } from "../common/bus/fields";
import { addressField, connection, kind } from "../common/loconet/fields";

export const fields = {
  connection,
  kind,
  address: addressField(readAddressList),
  ...delayFields((saved) => saved.kind === "sensor"),
  feedback: choice(["", "oneContact", "twoContacts"], "", { when: (saved) => saved.kind === "turnout" }),
  changesOnly: flag(false),
  sendAtStart: sendAtStartField(false),
};
