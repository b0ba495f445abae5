import { printable, SignalboxError } from "../../lib/core/errors";
import type { BusItem } from "../common/bus/item";
import { OpenLcbBus } from "../../lib/openlcb/network/bus";
import { findNode } from "../../lib/openlcb/network/find-node";
import { RemoteConfiguration } from "../../lib/openlcb/config/remote-configuration";

export interface ListedSetting extends BusItem {
  readonly isEvent: boolean;
  /** The words of its choices. */
  readonly choices: readonly string[];
}

/** A node's settings as suggestions for the form. */
export async function listSettings(bus: unknown, target: unknown, signal: AbortSignal): Promise<ListedSetting[]> {
  if (!(bus instanceof OpenLcbBus)) throw new SignalboxError("unsupported", "Only LCC nodes have settings");
  const readings = await new RemoteConfiguration(bus.node, await findNode(bus, target), { signal }).readAll();
  return readings.map(({ setting: { path, field }, value }) => ({
    kind: "setting",
    id: path,
    name: path,
    isEvent: field.type === "eventid",
    choices: [...(field.choices?.values() ?? [])],
    state: printable(String(value ?? "")),
  }));
}
