/** The fields with which a `loconet-connection` reaches its segment through a gateway. */
import { readNodeId } from "../../lib/openlcb/ids";
import { configNode, optional, parsed, type Saved } from "../common/fields";
import type { OpenLcbConnection } from "../openlcb-connection/connection";

const shared = { when: (saved: Saved): boolean => saved.transport === "openlcb", strings: "openlcb-loconet-gateway" };

export const gatewayFields = {
  openlcb: configNode<OpenLcbConnection>("openlcb-connection", { ...shared, what: "LCC connection" }),
  gateway: optional(parsed(readNodeId, "", shared)),
};
