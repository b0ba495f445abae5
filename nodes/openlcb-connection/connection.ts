import type { Names } from "../../lib/names/names";
import { OpenLcbBus } from "../../lib/openlcb/network/bus";
import type { NodeId } from "../../lib/openlcb/ids";
import type { SimulatedIoBoard } from "../../lib/simulator/openlcb/io-board";
import type { ConnectionOwner } from "../common/bus/connection";
import { describeSelf } from "./identity";
import { makeLinks, warnOncePerMinute, type ConnectionSettings } from "./links";

/** What other nodes get from an `openlcb-connection`. */
export interface OpenLcbConnection {
  readonly bus: OpenLcbBus;
  readonly names: Names;
  /** On the simulator only. */
  readonly board: SimulatedIoBoard | undefined;
}

/** Joins the bus that the settings describe, for as long as the owner runs. */
export function connect(
  owner: ConnectionOwner,
  settings: ConnectionSettings,
  nodeId: NodeId,
  name: string,
): OpenLcbConnection {
  const { board, ...links } = makeLinks(owner, settings);
  const bus = new OpenLcbBus({ ...links, nodeId, snip: describeSelf(name), timers: owner.timers });
  owner.onClose(() => bus.close());
  owner.logLink(bus);
  bus.problem.on(warnOncePerMinute(owner));
  bus.open();
  return { bus, names: settings.names, board };
}
