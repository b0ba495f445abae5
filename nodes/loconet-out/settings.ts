import { isBlank, readInteger } from "../../lib/core/values";
import { parsed, type Saved } from "../common/fields";
import { addressRange, connection, hasAddress, kind } from "../common/loconet/fields";

function readAddress(what: string, value: unknown, saved: Saved): number | undefined {
  return isBlank(value) || !hasAddress(saved) ? undefined : readInteger(what, value, addressRange(saved));
}

export const fields = { connection, kind, address: parsed(readAddress, "", { when: hasAddress }) };
