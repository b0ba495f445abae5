import type { DccExBus } from "../../lib/dccex/bus";
import type { DecoderProgrammer } from "../../lib/dccex/programmer";
import type { DccExStation } from "../../lib/simulator/dccex/station";
import type { BusConnection } from "../common/bus/services";

export interface DccExConnection extends BusConnection {
  readonly bus: DccExBus;
  readonly programmer: DecoderProgrammer;
  /** The station at the other end, when the transport is the simulator. */
  readonly station?: DccExStation;
  /** The name of the deployed thing at a place, such as `turnout/T5`. */
  readonly nameAt?: (place: string) => string | undefined;
}
