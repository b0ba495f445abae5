import { isBlank, readInteger } from "../../lib/core/values";
import { addressField, connection, kind } from "../common/loconet/fields";

export const fields = {
  connection,
  kind,
  address: addressField((what, value, range) => (isBlank(value) ? undefined : readInteger(what, value, range))),
};
