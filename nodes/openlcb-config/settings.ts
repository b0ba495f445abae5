import { badInput } from "../../lib/core/errors";
import { isBlank, readNumber, readText } from "../../lib/core/values";
import { OPERATIONS } from "../../lib/flow/openlcb/config-operations";
import { choice, configNode, parsed, text, type Saved } from "../common/fields";
import type { OpenLcbConnection } from "../common/bus/services";

const isWrite = ({ operation }: Saved): boolean => operation === "write";

function readValue(what: string, value: unknown, { valueType }: Saved): string | number {
  if (valueType === "number")
    return readNumber(what, value, { min: -Number.MAX_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER });
  if (isBlank(value)) throw badInput(what, undefined, "the text to write, or take it from msg.payload");
  return readText(what, value);
}

export const fields = {
  connection: configNode<OpenLcbConnection>("openlcb-connection"),
  operation: choice(["", ...OPERATIONS], ""),
  target: text("", { when: ({ operation }) => operation !== "list" }),
  setting: text("", { when: ({ operation }) => operation === "" || operation === "read" || operation === "write" }),
  valueType: choice(["payload", "text", "number"], "payload", { when: isWrite, inNewNodes: "text" }),
  value: parsed(readValue, "", { when: (saved) => isWrite(saved) && saved.valueType !== "payload" }),
};
