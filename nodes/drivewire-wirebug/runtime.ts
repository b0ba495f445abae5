import { SignalboxError } from "../../lib/core/errors";
import type { Unsubscribe } from "../../lib/core/emitter";
import type { WireBugLayout } from "../../lib/drivewire/wirebug/packets";
import { defineNode } from "../common/define-node";
import type { FlowNode } from "../common/flow-node";
import type { RunningServer } from "../common/disk/running-server";
import type { Services } from "../common/services";
import { answerWireBugRequest } from "../../lib/flow/disk/wirebug-requests";
import { fields } from "./settings";

const ANSWERS = 1;

export default defineNode(fields, (node, { server: id, layout }) => {
  const { services } = node.host;
  const noServer = new SignalboxError(
    "not-found",
    "Its DriveWire server is missing or disabled: choose one in the form",
  );
  let current: RunningServer | undefined;
  let unwatch: Unsubscribe | undefined;
  const follow = (): void => {
    const found = findServer(services, id);
    if (found !== current) {
      unwatch?.();
      unwatch = found && watch(node, found, layout);
      current = found;
    }
    if (!found) node.showProblem(noServer);
  };
  node.onClose(() => unwatch?.());
  // A server is no config node, so it may start after this node, or restart without it.
  node.onClose(services.changed.on(follow));
  follow();
  node.onInput(async (msg) => {
    if (!current) throw noServer;
    node.send(Object.assign(msg, await answerWireBugRequest(current.server.wireBug(layout), msg)), ANSWERS);
  });
});

/** A blank id means the only server that there is. */
function findServer(services: Services, id: string): RunningServer | undefined {
  const servers = services
    .all()
    .filter((each) => each.type === "drivewire-server" && !each.error && (id === "" || each.id === id));
  return servers.length === 1 ? (servers[0]?.service as RunningServer) : undefined;
}

function watch(node: FlowNode, { server, link, simulator }: RunningServer, layout: WireBugLayout): Unsubscribe {
  const bug = server.wireBug(layout);
  const show = (): void => {
    const state = bug.target ? "stopped" : link.state.phase === "up" ? "running" : "absent";
    node.show(node.text(`drivewire-wirebug.status.${state}`, { ...bug.target }));
  };
  const subscriptions = [
    link.stateChanged.on(show),
    bug.changed.on((target) => {
      if (target) node.send({ topic: "enter", payload: { ...target } });
      show();
    }),
    simulator?.setBreakpoints(layout),
  ];
  show();
  return () => subscriptions.forEach((unsubscribe) => unsubscribe?.());
}
