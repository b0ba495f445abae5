import { describeNamed, sendNamed } from "../../lib/layout/loconet-flow";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const { bus, names } = node.use(settings.connection);
  const { kind, address } = settings.address(names);
  node.showLink(bus);
  node.onInput(async ({ topic, payload, loconet, _msgid: messageId }) => {
    const sent = await sendNamed(bus, names, { kind, address, topic, payload, details: loconet, messageId });
    node.show(() => describeNamed(sent, names, kind === "light"));
  });
});
