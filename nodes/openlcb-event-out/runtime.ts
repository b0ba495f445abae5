import { offerEvents, produceFromFlow } from "../../lib/openlcb/flow-events";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, { connection, event, offEvent }) => {
  const { bus } = node.use(connection);
  const choice = { event, offEvent, label: node.name };
  node.showLink(bus);
  node.onClose(offerEvents(bus.node, choice));
  node.onInput(async (msg) => {
    const produced = await produceFromFlow(bus.node, choice, msg);
    if (produced) node.show(offEvent ? produced !== offEvent : produced);
  });
});
