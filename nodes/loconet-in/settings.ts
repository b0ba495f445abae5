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
  skipFound: flag(false, { inNewNodes: true }),
  // The known state is found, so with `skipFound` this would send nothing.
  sendAtStart: sendAtStartField(false, (saved) => saved.skipFound !== true),
};
