import { LocoNetGateway } from "../../lib/gateway/gateway";
import { defineNode } from "../common/define-node";
import { fields } from "./settings";

export default defineNode(fields, (node, { loconet, openlcb, nodeId }) => {
  const segment = node.use(loconet).bus;
  const { bus } = node.use(openlcb);
  let lccNode = bus.node;
  if (nodeId !== undefined && nodeId !== bus.node.id) {
    const snip = { ...bus.node.snip, model: "LocoNet gateway", name: node.name || "LocoNet gateway", description: "" };
    lccNode = bus.addNode({ id: nodeId, snip });
    node.onClose(() => lccNode.close());
  }
  const gateway = new LocoNetGateway(segment, lccNode);
  const counts = (): string => node.text("openlcb-loconet-gateway.status.counts", { ...gateway.counts });
  node.onClose(() => gateway.close());
  node.showLink(gateway);
  gateway.carried.on(() => node.show(counts));
  gateway.problem.on((problem) => node.error(problem));
});
