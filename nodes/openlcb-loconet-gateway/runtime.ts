import { LocoNetGateway } from "../../lib/gateway/gateway";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, settings) => {
  const loconet = node.use(settings.loconet).bus;
  const { bus } = node.use(settings.openlcb);
  const name = node.name || "LocoNet gateway";
  const { gateway, ownNode } = node.keep({
    name: "gateway",
    fields,
    on: [loconet, bus],
    make(owner, { nodeId }) {
      const snip = { ...bus.node.snip, model: "LocoNet gateway", name, description: "" };
      const added = nodeId === undefined || nodeId === bus.node.id ? undefined : bus.addNode({ id: nodeId, snip });
      owner.onClose(() => added?.close());
      const made = new LocoNetGateway(loconet, added ?? bus.node);
      owner.onClose(() => made.close());
      return { gateway: made, ownNode: added };
    },
  });
  if (ownNode && ownNode.snip.name !== name) {
    ownNode.setSnip({ name });
    ownNode.reinitialize();
  }
  const counts = (): string => node.text("openlcb-loconet-gateway.status.counts", { ...gateway.counts });
  node.showLink(gateway);
  node.onClose(gateway.carried.on(() => node.show(counts)));
  node.onClose(gateway.problem.on((problem) => node.error(problem)));
});
