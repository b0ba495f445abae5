import type { BusName } from "../../lib/buses";
import { dccExConnection } from "../dccex-connection/view";
import { loconetConnection } from "../loconet-connection/view";
import { openLcbConnection } from "../openlcb-connection/view";
import type { ConnectionType } from "./bus-view";

export const CONNECTION_TYPES: Readonly<Record<BusName, ConnectionType>> = {
  loconet: loconetConnection,
  openlcb: openLcbConnection,
  dccex: dccExConnection,
};
