import type { Node, NodeMessage } from "node-red";
import { SignalboxError } from "../../lib/core/errors";
import type { NodeDefinition } from "./define-node";
import { FlowNode, isOvertaken } from "./flow-node";
import type { Host } from "./host";
import type { KeepingHost } from "./keeper";
import { giveToCatchNodes, unsupported } from "./node-red";

/**
 * Runs a node until Node-RED closes it, and runs it afresh whenever a service that it uses has restarted. Node-RED
 * does that by itself only where the config node's id stands in the flow, not where a subflow property gives it.
 * It also runs afresh when a deploy has changed what it looked up.
 */
export function runNode(host: KeepingHost, node: Node, definition: NodeDefinition, saved: object): void {
  const obstacle = unsupported(host.RED, node, host.deploys.nodes);
  let run = new FlowNode(host, node, saved);
  let isOver = false;
  const restart = (): void => {
    if (isOver || !run.isClosed) return;
    node.status({});
    run = new FlowNode(host, node, saved);
    definition.start(run, saved);
  };
  const subscriptions = [
    host.services.changed.on(() => {
      if (!run.hasNewServices()) return;
      if (run.isClosed) restart();
      else void run.close().then(restart);
    }),
    host.deploys.finished.on(() => {
      // If the node's service has not come back by now, the new run reports the service as missing.
      if (run.isClosed) restart();
      else if (run.isOutdated()) void run.close().then(restart);
    }),
  ];
  logErrorsAsText(host, node, (error) => {
    // The node logs one line for all the requests that its closing has cut short.
    const isCut = run.closing.aborted && (error.code === "closed" || error.code === "cancelled");
    return !isCut && !isOvertaken(error);
  });
  node.on("input", (msg, _send, done) => run.receive(msg, done));
  node.on("close", (done: () => void) => {
    isOver = true;
    for (const unsubscribe of subscriptions) unsubscribe();
    void run.close().then(() => done());
  });
  if (obstacle) run.refuse(obstacle);
  else definition.start(run, saved);
}

/**
 * Node-RED gives one value both to Catch nodes and to the debug pane. Catch needs the error, for its `code`, but the
 * pane would show that as a folded object. So an error that nothing catches is logged as its text.
 */
function logErrorsAsText(host: Host, node: Node, isWorthLogging: (error: SignalboxError) => boolean): void {
  const report = node.error.bind(node);
  node.error = (problem: unknown, msg?: NodeMessage): void => {
    if (!(problem instanceof SignalboxError)) {
      report(problem, msg);
      return;
    }
    const isCaught = msg && withReason(host, problem.reason, () => giveToCatchNodes(node, problem, msg));
    if (!isCaught && isWorthLogging(problem)) report(problem.message);
  };
}

const REASON_HOOK = "onReceive.signalbox-reason";

/**
 * Node-RED copies an error's `code` into `msg.error`, but not its `reason`. So add that as each Catch node receives the
 * message. The hook lasts only for this call, because Node-RED would run it for every message of every flow.
 */
function withReason<T>({ RED }: Host, reason: string | undefined, give: () => T): T {
  // Node-RED's test helper has no hooks.
  if (reason === undefined || !Object.hasOwn(RED, "hooks") || RED.hooks.has(REASON_HOOK)) return give();
  RED.hooks.add(REASON_HOOK, ({ msg }: { msg: { error?: object } }) => {
    if (msg.error) Object.assign(msg.error, { reason });
  });
  try {
    return give();
  } finally {
    RED.hooks.remove(REASON_HOOK);
  }
}
