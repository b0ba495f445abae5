import { describeNamed } from "../../lib/flow/loconet/input";
import { meansLight, sendNamed } from "../../lib/flow/loconet/output";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const connection = node.use(settings.connection);
  const target = node.lookUp(() => settings.address(connection.names));
  node.showLink(connection.bus);
  node.onInput(async (msg) => {
    const sent = await sendNamed(connection, target, msg, node);
    if (sent) node.show(() => describeNamed(sent, connection.names, meansLight(target.kind, msg.topic)));
  });
});
