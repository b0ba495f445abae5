import { toFlow } from "../../lib/loconet/flow";
import { describe } from "../../lib/loconet/messages/codec";
import { watchBus } from "../../lib/loconet/watch";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, { connection, kind, address, changesOnly, sendAtStart }) => {
  const { bus } = node.use(connection);
  const watch = { kind: kind || undefined, addresses: address, changesOnly, sendAtStart };
  node.showLink(bus);
  node.onClose(watchBus(bus, watch, (heard) => node.report(toFlow(heard), () => describe(heard.message))));
});
