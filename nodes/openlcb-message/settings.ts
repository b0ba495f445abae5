import { readNodeIdOrName } from "../../lib/openlcb/ids";
import { MESSAGE_KINDS } from "../../lib/openlcb/messages/table";
import { choice, configNode, optional, parsed } from "../common/fields";
import type { OpenLcbConnection } from "../common/bus/services";

const KINDS = ["", ...MESSAGE_KINDS] as const;

export const fields = {
  connection: configNode<OpenLcbConnection>("openlcb-connection"),
  kind: choice(KINDS, ""),
  destination: optional(parsed(readNodeIdOrName)),
  receive: choice(["addressed", "all", "none"], "addressed"),
  receiveKind: choice(KINDS, "", { when: (saved) => saved.receive !== "none", what: "kind to receive" }),
};
