import type { Unsubscribe } from "../../lib/core/emitter";
import { every } from "../../lib/core/timers";
import { defineNode } from "../common/define-node";
import { disksOf } from "../common/disk/service";
import { SERVER_TYPES } from "../common/disk/settings";
import type { FlowNode } from "../common/flow-node";
import { showWidget } from "../common/widget/show-widget";
import { monitorRequests } from "./requests";
import { fields } from "./settings";
import { describeServers, type MonitorState, type Server } from "./state";

const UPDATE_MS = 250;
/** The chart moves on, and lamps go out, even while nothing happens. */
const TICK_MS = 1000;
const LOOK_AT_FILES_MS = 5000;

export default defineNode(fields, (node, settings) => {
  const { services, deploys } = node.host;
  let servers: Server[] = [];
  let subscriptions: Unsubscribe[] = [];
  let filesRevision = 0;
  let nextLookAt = -Infinity;
  /** An idle drive does not notice that its file has gone or come back, unless it is asked. */
  const lookAtFiles = async (): Promise<void> => {
    if (node.timers.now() < nextLookAt) return;
    nextLookAt = Infinity;
    await Promise.allSettled(servers.flatMap(({ disks }) => disks?.drives.listAsync() ?? []));
    nextLookAt = node.timers.now() + LOOK_AT_FILES_MS;
  };
  const changed = showWidget<MonitorState>(node, settings, {
    type: "ui-disk-monitor",
    updateMs: UPDATE_MS,
    state() {
      void lookAtFiles();
      return { ...describeServers(servers), filesRevision };
    },
    ...monitorRequests(() => servers),
  });
  const filesChanged = (): void => {
    filesRevision++;
    changed();
  };
  const unsubscribe = (): void => subscriptions.forEach((end) => end());
  const followServers = (): void => {
    unsubscribe();
    servers = findServers(node).filter(({ id }) => settings.servers.length === 0 || settings.servers.includes(id));
    subscriptions = servers.flatMap(({ disks }) =>
      disks
        ? [
            disks.history.changed.on(changed),
            disks.link.stateChanged.on(changed),
            disks.drives.changed.on(filesChanged),
            disks.contents.changed.on(filesChanged),
          ]
        : [],
    );
    node.show(node.text("ui-disk-monitor.status.servers", { n: servers.length }));
    filesChanged();
  };
  node.onClose(unsubscribe);
  // A server that a deploy restarts is gone for a moment, and should not blink off the page.
  node.onClose(
    services.changed.on(() => {
      if (!deploys.isUnderWay) followServers();
    }),
  );
  node.onClose(deploys.finished.on(followServers));
  node.onClose(every(node.timers, TICK_MS, changed));
  followServers();
});

/** The running servers, in the order of the flow file. A disabled one keeps its rank, so no other changes colour. */
function findServers(node: FlowNode): Server[] {
  const { RED, services } = node.host;
  const running = services.all().filter(({ type }) => SERVER_TYPES.includes(type));
  const inFlows: string[] = [];
  RED.nodes.eachNode(({ id, type }) => {
    if (SERVER_TYPES.includes(type)) inFlows.push(id);
  });
  // A server inside a subflow runs under an id that is not in the file.
  const order = [...new Set([...inFlows, ...running.map(({ id }) => id).sort()])];
  return running
    .map((provided) => {
      const { id, type, name, error } = provided;
      const shownName = name || node.text(`${type}.label`);
      return { id, type, name: shownName, rank: order.indexOf(id), disks: disksOf(provided), problem: error?.message };
    })
    .sort((a, b) => a.rank - b.rank);
}
