import { listenToLocoNet } from "../../lib/flow/loconet/input";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const connection = node.use(settings.connection);
  const { kind, address: addresses } = node.lookUp(() => settings.address(connection.names));
  node.showLink(connection.bus);
  node.onClose(listenToLocoNet(connection, { ...settings, kind, addresses }, node));
});
