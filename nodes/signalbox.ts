/** What Node-RED loads: every node type, registered as one set. The build bundles it with all that it imports. */
import { join } from "node:path";
import type { Node, NodeAPI, NodeDef } from "node-red";
import { systemTimers, type Timers } from "../lib/core/timers";
import { LoopGuard } from "../lib/flow/loops/guard";
import { EventLog } from "../lib/log/event-log";
import type { NodeDefinition } from "./common/define-node";
import { Deploys } from "./common/deploys";
import { Keeper, type KeepingHost } from "./common/keeper";
import { runNode } from "./common/run-node";
import { addEndpoints } from "./endpoints";
import { Services } from "./common/services";
import { RUNTIMES } from "./runtimes";

export default function register(RED: NodeAPI, timers: Timers = systemTimers): void {
  const deploys = new Deploys(RED);
  const readOnly = "readOnly" in RED.settings && Boolean(RED.settings.readOnly);
  const userFolder = RED.settings.userDir ?? process.cwd();
  const eventLog = new EventLog(join(userFolder, "signalbox", "log"), { timers, readOnly });
  eventLog.problemChanged.on(() => eventLog.problem && RED.log.warn(eventLog.problem));
  const host: KeepingHost = {
    RED,
    timers,
    services: new Services(),
    deploys,
    keeper: new Keeper(deploys),
    loops: new LoopGuard(timers, () => RED.util.generateId()),
    clockSenders: new Map(),
    eventLog,
    userFolder,
    readOnly,
    unsavedState: readOnly ? new Map() : undefined,
  };
  for (const [type, load] of Object.entries(RUNTIMES)) {
    RED.nodes.registerType(type, function (this: Node, saved: NodeDef) {
      RED.nodes.createNode(this, saved);
      runNode(host, this, (load() as { default: NodeDefinition }).default, saved);
    });
  }
  addEndpoints(host);
}
