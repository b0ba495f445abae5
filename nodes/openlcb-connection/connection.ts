import { OpenLcbBus } from "../../lib/openlcb/network/bus";
import type { NodeId } from "../../lib/openlcb/ids";
import type { ConnectionOwner } from "../common/bus/connection";
import type { OpenLcbConnection } from "../common/bus/services";
import { describeSelf } from "./identity";
import { makeLinks, warnOncePerMinute, type ConnectionSettings } from "./links";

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
