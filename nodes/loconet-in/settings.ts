import { readAddressList } from "../../lib/loconet/address-list";
import { flag, parsed } from "../common/fields";
import { addressRange, connection, hasAddress, kind } from "../common/loconet/fields";

export const fields = {
  connection,
  kind,
  address: parsed(
    (what, value, saved) => (hasAddress(saved) ? readAddressList(what, value, addressRange(saved)) : []),
    "",
    {
      when: hasAddress,
    },
  ),
  changesOnly: flag(false),
  sendAtStart: flag(false),
};
