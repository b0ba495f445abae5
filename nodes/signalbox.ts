/** What Node-RED loads: every node type, registered as one set. */
import { existsSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Node, NodeAPI, NodeDef } from "node-red";
import { systemTimers, type Timers } from "../lib/core/timers";
import type { NodeDefinition } from "./common/define-node";
import { FlowNode } from "./common/flow-node";
import type { Host } from "./common/host";
import { addRoutes } from "./common/routes";
import { Services } from "./common/services";

const load = createRequire(__filename);

export default function register(RED: NodeAPI, timers: Timers = systemTimers): void {
  const host: Host = { RED, timers, services: new Services() };
  for (const type of readdirSync(__dirname)) {
    const runtime = join(__dirname, type, "runtime.js");
    if (!existsSync(runtime)) continue;
    RED.nodes.registerType(type, function (this: Node, saved: NodeDef) {
      RED.nodes.createNode(this, saved);
      // Loaded on first use, so that a flow pays in time and memory only for the protocols in it.
      (load(runtime) as { default: NodeDefinition }).default.start(new FlowNode(host, this), saved);
    });
  }
  addRoutes(host);
}
