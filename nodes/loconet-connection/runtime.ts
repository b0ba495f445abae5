import { listenLink } from "../../lib/link/listen";
import { shareBus } from "../../lib/loconet/lbserver/server";
import { defineConfigNode } from "../common/define-node";
import { connect } from "./connection";
import { fields } from "./settings";

export default defineConfigNode(fields, (node, settings) => {
  const connection = connect(node, settings);
  node.logLink(connection.bus);
  if (settings.sharePort !== undefined) {
    const server = listenLink({ host: settings.shareHost, port: settings.sharePort }, node.timers);
    node.logLink(server);
    node.onClose(server.dropped.on((error) => node.warn(error.message)));
    node.onClose(shareBus(connection.bus, server));
    node.onClose(() => server.close());
    server.open();
  }
  return connection;
});
