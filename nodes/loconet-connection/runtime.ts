import { listenLink } from "../../lib/link/listen";
import { shareBus } from "../../lib/loconet/lbserver/server";
import { withLayoutNames } from "../common/bus/layout-names";
import type { LocoNetConnection } from "../common/bus/services";
import { defineConfigNode } from "../common/define-node";
import { connect } from "./connection";
import { busFields, fields, shareFields } from "./settings";

export default defineConfigNode(fields, (node, settings): LocoNetConnection => {
  const lcc = settings.transport === "openlcb" ? node.use(settings.openlcb).bus : undefined;
  const { bus, ...opened } = node.keep({
    name: "bus",
    fields: busFields,
    on: lcc && [lcc],
    // A recording is there to be played to the flow, so each deploy plays it again.
    restarts: settings.transport === "replay",
    make(owner, busSettings) {
      const connection = connect(owner, busSettings, lcc);
      owner.logLink(connection.bus);
      return connection;
    },
  });
  bus.configure({ interrogate: settings.interrogate, offPulse: settings.offPulse });
  // The new nodes know no states yet. A bus that is not up asks when it connects.
  bus.askAgain();
  const { sharePort: port } = settings;
  if (port !== undefined) {
    node.keep({
      name: "share port",
      fields: shareFields,
      on: [bus],
      make(owner, { shareHost: host }) {
        const server = listenLink({ host, port }, owner.timers);
        owner.logLink(server);
        server.dropped.on((error) => owner.warn(error.message));
        owner.onClose(shareBus(bus, server));
        owner.open(server);
        return server;
      },
    });
  }
  return { bus, ...opened, names: withLayoutNames(node, settings.names) };
});
