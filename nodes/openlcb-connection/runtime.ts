import { OWN_CONFIGURATION_FORMAT, serveOwnConfiguration } from "../../lib/openlcb/config/own-configuration";
import { announceHub } from "../../lib/openlcb/network/mdns";
import { defineConfigNode } from "../common/define-node";
import { connect } from "./connection";
import { keptNodeId } from "./identity";
import { fields } from "./settings";

export default defineConfigNode(fields, (node, settings) => {
  const { timers } = node;
  const nodeId = settings.nodeId ?? keptNodeId(node);
  const connection = connect(node, settings, nodeId, node.name);
  node.onClose(serveOwnConfiguration(connection.bus.node, node.stateFile(OWN_CONFIGURATION_FORMAT)));
  if (settings.transport === "listen" && settings.announce) {
    const hub = { name: `Signalbox ${nodeId.replaceAll(".", "")}`, port: settings.port };
    node.onClose(announceHub(hub, ({ message }) => node.warn(message), { timers }));
  }
  return connection;
});
