/** What a node gets from `node.use(settings.connection)`. Only types, so a node loads no bus but its own. */
import type { ReplayProgress } from "../../../lib/capture/progress";
import type { Driver } from "../../../lib/layout/driver";
import type { HasLinkState } from "../../../lib/link/link";
import type { LocoNetBus } from "../../../lib/loconet/bus/bus";
import type { Names } from "../../../lib/names/names";
import type { OpenLcbBus } from "../../../lib/openlcb/network/bus";
import type { SimulatedLayout } from "../../../lib/simulator/loconet/layout";
import type { SimulatedIoBoard } from "../../../lib/simulator/openlcb/io-board";

export interface BusConnection {
  readonly bus: HasLinkState;
  /** A new driver, which puts a layout's things on this bus. */
  readonly makeDriver: () => Driver;
  readonly names: Names;
  /** When the transport is a replay. */
  readonly replay?: ReplayProgress;
}

export interface LocoNetConnection extends BusConnection {
  readonly bus: LocoNetBus;
  /** The layout at the other end, when the transport is the simulator. */
  readonly simulator?: SimulatedLayout;
}

export interface OpenLcbConnection extends BusConnection {
  readonly bus: OpenLcbBus;
  /** The board at the other end, when the transport is the simulator. */
  readonly board?: SimulatedIoBoard;
}
