import { OWN_CONFIGURATION_FORMAT, serveOwnConfiguration } from "../../lib/openlcb/config/own-configuration";
import { announceHub } from "../../lib/openlcb/network/mdns";
import { withLayoutNames } from "../common/bus/layout-names";
import type { OpenLcbConnection } from "../common/bus/services";
import { defineConfigNode } from "../common/define-node";
import { text } from "../common/fields";
import { connect } from "./connection";
import { describeSelf, keptNodeId } from "./identity";
import { busFields, fields } from "./settings";

export default defineConfigNode(fields, (node, settings): OpenLcbConnection => {
  const { bus, ...opened } = node.keep({
    name: "bus",
    fields: busFields,
    // A recording is there to be played to the flow, so each deploy plays it again.
    restarts: settings.transport === "replay",
    make(owner, busSettings) {
      const connection = connect(owner, busSettings, busSettings.nodeId ?? keptNodeId(owner));
      owner.logLink(connection.bus);
      return connection;
    },
  });
  node.keep({
    name: "own configuration",
    fields: { name: text() },
    on: [bus],
    make(owner, { name }) {
      bus.node.setSnip(describeSelf(name));
      owner.onClose(serveOwnConfiguration(bus.node, owner.stateFile(OWN_CONFIGURATION_FORMAT)));
      // Other nodes read our name again only after we initialize.
      if (bus.node.isOnline) bus.node.reinitialize();
      return {};
    },
  });
  if (settings.transport === "listen" && settings.announce) {
    const hub = { name: `Signalbox ${bus.node.id.replaceAll(".", "")}`, host: settings.host, port: settings.port };
    node.onClose(announceHub(hub, ({ message }) => node.warn(message), { timers: node.timers }));
  }
  return { bus, ...opened, names: withLayoutNames(node, settings.names) };
});
