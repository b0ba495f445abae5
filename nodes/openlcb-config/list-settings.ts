import { printable, SignalboxError } from "../../lib/core/errors";
import type { BusItem } from "../common/bus/item";
import { OpenLcbBus } from "../../lib/openlcb/network/bus";
import { findNode } from "../../lib/openlcb/network/find-node";
import { RemoteConfiguration } from "../../lib/openlcb/config/remote-configuration";

/** A node's settings as suggestions for the form. */
export async function listSettings(bus: unknown, target: unknown, signal: AbortSignal): Promise<BusItem[]> {
  if (!(bus instanceof OpenLcbBus)) throw new SignalboxError("unsupported", "Only LCC nodes have settings");
  const readings = await new RemoteConfiguration(bus.node, await findNode(bus, target), { signal }).readAll();
  return readings.map(({ setting: { path }, value }) => ({
    kind: "setting",
    id: path,
    name: path,
    state: printable(String(value ?? "")),
  }));
}
