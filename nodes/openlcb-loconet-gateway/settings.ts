import { readOwnNodeId } from "../../lib/openlcb/ids";
import { configNode, optional, parsed } from "../common/fields";
import type { LocoNetConnection, OpenLcbConnection } from "../common/bus/services";

export const fields = {
  loconet: configNode<LocoNetConnection>("loconet-connection", { what: "LocoNet connection" }),
  openlcb: configNode<OpenLcbConnection>("openlcb-connection", { what: "LCC connection" }),
  nodeId: optional(parsed(readOwnNodeId)),
};
