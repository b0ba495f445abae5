import { OPERATIONS } from "../../lib/flow/openlcb/config-operations";
import { choice, configNode, text } from "../common/fields";
import type { OpenLcbConnection } from "../common/bus/services";

export const fields = {
  connection: configNode<OpenLcbConnection>("openlcb-connection"),
  operation: choice(["", ...OPERATIONS], ""),
  target: text("", { when: ({ operation }) => operation !== "list" }),
  setting: text("", { when: ({ operation }) => operation === "" || operation === "read" || operation === "write" }),
};
