import { randomNodeId, readOwnNodeId, type NodeId } from "../../lib/openlcb/ids";
import type { Snip } from "../../lib/openlcb/messages/snip";
import type { Owner } from "../common/owner";

/** The build puts in the version from package.json. */
declare const PACKAGE_VERSION: string;

/** The id of a connection that was given none: chosen once, and kept across restarts. */
export function keptNodeId(owner: Owner): NodeId {
  const file = owner.stateFile({ name: "openlcb-node-id", version: 1, read: (data) => readOwnNodeId("node id", data) });
  const kept = file.load();
  const id = kept ?? randomNodeId();
  if (kept === undefined) void file.save(id);
  return id;
}

/** What other nodes' tools show for this one. */
export function describeSelf(name: string): Partial<Snip> {
  return {
    manufacturer: "Signalbox",
    model: "Node-RED",
    hardware: `${process.platform} ${process.arch}`,
    software: PACKAGE_VERSION,
    name: name || "Node-RED",
    description: "",
  };
}
