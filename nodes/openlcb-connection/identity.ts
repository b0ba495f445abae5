import { readFileSync } from "node:fs";
import { join } from "node:path";
import { randomNodeId, readOwnNodeId, type NodeId } from "../../lib/openlcb/ids";
import type { Snip } from "../../lib/openlcb/snip";
import type { FlowNode } from "../common/flow-node";

const MANIFEST = join(__dirname, "../../../package.json");

/** The id of a connection that was given none: chosen once, and kept across restarts. */
export function keptNodeId(node: FlowNode): NodeId {
  const file = node.stateFile({ name: "openlcb-node-id", version: 1, read: (data) => readOwnNodeId("node id", data) });
  const kept = file.load();
  const id = kept ?? randomNodeId();
  if (kept === undefined) void file.save(id);
  return id;
}

/** What other nodes' tools show for this one. */
export function describeSelf(name: string): Partial<Snip> {
  const { version } = JSON.parse(readFileSync(MANIFEST, "utf8")) as { version: string };
  return {
    manufacturer: "Signalbox",
    model: "Node-RED",
    hardware: `${process.platform} ${process.arch}`,
    software: version,
    name: name || "Node-RED",
  };
}
