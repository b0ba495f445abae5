import { listenToEvents } from "../../lib/openlcb/flow-events";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, { connection, event, offEvent, sendAtStart }) => {
  const { bus } = node.use(connection);
  const choice = { event, offEvent, label: node.name, reportFound: sendAtStart };
  node.showLink(bus);
  node.onClose(listenToEvents(bus.node, choice, (msg) => node.report(msg, offEvent ? msg.payload : msg.topic)));
});
