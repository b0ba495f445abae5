import { readOwnNodeId } from "../../lib/openlcb/ids";
import { configNode, optional, parsed } from "../common/fields";
import type { LocoNetConnection } from "../loconet-connection/connection";
import type { OpenLcbConnection } from "../openlcb-connection/connection";

export const fields = {
  loconet: configNode<LocoNetConnection>("loconet-connection", { what: "LocoNet connection" }),
  openlcb: configNode<OpenLcbConnection>("openlcb-connection", { what: "LCC connection" }),
  nodeId: optional(parsed(readOwnNodeId)),
};
