/** What a node gets from `node.use(settings.connection)`. Only types, so a node loads no bus but its own. */
import type { LocoNetBus } from "../../../lib/loconet/bus/bus";
import type { Names } from "../../../lib/names/names";
import type { OpenLcbBus } from "../../../lib/openlcb/network/bus";
import type { SimulatedLayout } from "../../../lib/simulator/loconet/layout";
import type { SimulatedIoBoard } from "../../../lib/simulator/openlcb/io-board";

export interface LocoNetConnection {
  readonly bus: LocoNetBus;
  readonly names: Names;
  /** The layout at the other end, when the transport is the simulator. */
  readonly simulator?: SimulatedLayout;
}

export interface OpenLcbConnection {
  readonly bus: OpenLcbBus;
  readonly names: Names;
  /** The board at the other end, when the transport is the simulator. */
  readonly board?: SimulatedIoBoard;
}
