import type { OpenLcbBus } from "../../lib/openlcb/bus";
import type { SimulatedIoBoard } from "../../lib/simulator/openlcb/io-board";

/** What other nodes get from an `openlcb-connection`. */
export interface OpenLcbConnection {
  readonly bus: OpenLcbBus;
  /** On the simulator only. */
  readonly board: SimulatedIoBoard | undefined;
}
