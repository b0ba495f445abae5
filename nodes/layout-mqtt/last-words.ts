import type { Node, NodeMessage } from "node-red";
import type { FlowNode } from "../common/flow-node";
import type { Host } from "../common/host";

const HOOK = "preDeliver.signalbox-last-words";

/** What Node-RED tells a hook of a message on a wire. */
interface Delivery {
  readonly msg: NodeMessage;
  readonly destination: { readonly node: Node };
}

/**
 * Runs `say` when Node-RED is about to stop, or a deploy is about to end this node's work on its topics. The node's own
 * closing would be too late: Node-RED closes the `mqtt out` node and its connection in the same instant.
 */
export function beforeLeavingBroker(node: FlowNode, say: () => void): void {
  const leave = (): void => {
    const changes = node.changesAhead(["layout", "prefix"]);
    if (!changes || Object.keys(changes).length > 0) deliverAtOnce(node.host, say);
  };
  node.onClose(node.host.deploys.stopping.on(leave));
}

/** A wire normally delivers in the next turn of the event loop. While `send` runs, every wire delivers at once. */
function deliverAtOnce({ RED }: Host, send: () => void): void {
  // Node-RED's test helper has no hooks.
  if (!Object.hasOwn(RED, "hooks")) return;
  RED.hooks.add(HOOK, ({ msg, destination }: Delivery) => {
    destination.node.receive(msg);
    // This keeps Node-RED from delivering the message a second time.
    return false;
  });
  try {
    send();
  } finally {
    RED.hooks.remove(HOOK);
  }
}
