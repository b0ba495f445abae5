import { OpenLcbBus } from "../../lib/openlcb/bus";
import { announceHub } from "../../lib/openlcb/mdns";
import { defineConfigNode } from "../common/define-node";
import type { OpenLcbConnection } from "./connection";
import { describeSelf, keptNodeId } from "./identity";
import { makeLinks, warnOncePerMinute } from "./links";
import { fields } from "./settings";

export default defineConfigNode(fields, (node, settings): OpenLcbConnection => {
  const { timers } = node;
  const nodeId = settings.nodeId ?? keptNodeId(node);
  const { board, ...links } = makeLinks(node, settings);
  const bus = new OpenLcbBus({ ...links, nodeId, snip: describeSelf(node), timers });
  node.onClose(() => bus.close());
  node.logLink(bus);
  bus.problem.on(warnOncePerMinute(node));
  bus.open();
  if (links.hub && settings.announce) {
    const hub = { name: `Signalbox ${nodeId.replaceAll(".", "")}`, port: settings.port };
    node.onClose(announceHub(hub, ({ message }) => node.warn(message), { timers }));
  }
  return { bus, board };
});
