/** How the editor's endpoints open and look at each type of connection node. */
import type { BusKind } from "../../lib/names/entry";
import { LocoNetView } from "./views/loconet-view";
import { OpenLcbView } from "./views/openlcb-view";
import type { BusView } from "./views/bus-view";
import { randomNodeId } from "../../lib/openlcb/ids";
import { connect as connectLocoNet } from "../loconet-connection/connection";
import { fields as locoNetFields } from "../loconet-connection/settings";
import { connect as connectOpenLcb } from "../openlcb-connection/connection";
import { fields as openLcbFields } from "../openlcb-connection/settings";
import { readSettings, type Fields } from "../common/fields";
import type { LocoNetConnection, OpenLcbConnection } from "../common/bus/services";
import type { Owner } from "../common/owner";

interface ConnectionType {
  readonly bus: BusKind;
  readonly fields: Fields;
  /** @param service what a node of this type provides. */
  view(service: unknown): BusView;
  open(owner: Owner, saved: object): unknown;
}

export const CONNECTION_TYPES: Readonly<Record<"loconet-connection" | "openlcb-connection", ConnectionType>> = {
  "loconet-connection": {
    bus: "loconet",
    fields: locoNetFields,
    view: ({ bus, names, simulator }: LocoNetConnection) => new LocoNetView(bus, names, simulator),
    open(owner, saved) {
      const settings = readSettings(locoNetFields, saved);
      const connection = connectLocoNet(owner, settings);
      connection.bus.configure({ interrogate: settings.interrogate, offPulse: settings.offPulse });
      return { ...connection, names: settings.names };
    },
  },
  "openlcb-connection": {
    bus: "openlcb",
    fields: openLcbFields,
    view: ({ bus, names, board }: OpenLcbConnection) => new OpenLcbView(bus, names, board),
    open(owner, saved) {
      const settings = readSettings(openLcbFields, saved);
      return { ...connectOpenLcb(owner, settings, settings.nodeId ?? randomNodeId()), names: settings.names };
    },
  },
};
