import { openLcbDriver } from "../../lib/openlcb/driver/driver";
import { OpenLcbBus } from "../../lib/openlcb/network/bus";
import type { NodeId } from "../../lib/openlcb/ids";
import type { Owner } from "../common/owner";
import type { OpenLcbConnection } from "../common/bus/services";
import { describeSelf } from "./identity";
import { makeLinks, warnOncePerMinute, type BusSettings } from "./links";

/** Joins the bus that the settings describe, until the owner closes. */
export function connect(owner: Owner, settings: BusSettings, nodeId: NodeId): Omit<OpenLcbConnection, "names"> {
  const { board, replay, ...links } = makeLinks(owner, settings);
  const bus = new OpenLcbBus({ ...links, nodeId, snip: describeSelf(""), timers: owner.timers });
  bus.problem.on(warnOncePerMinute(owner));
  owner.open(bus);
  return { bus, board, replay, makeDriver: () => openLcbDriver(bus) };
}
