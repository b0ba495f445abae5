import { sendFromFlow } from "../../lib/loconet/flow";
import { describe } from "../../lib/loconet/messages/codec";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, { connection, kind, address }) => {
  const { bus } = node.use(connection);
  node.showLink(bus);
  node.onInput(async ({ topic, payload, loconet }) => {
    const sent = await sendFromFlow(bus, { kind, address, topic, payload, details: loconet });
    node.show(() => describe(sent));
  });
});
