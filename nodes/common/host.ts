import type { NodeAPI } from "node-red";
import type { Timers } from "../../lib/core/timers";
import type { ClockSenders } from "../../lib/flow/clock";
import type { LoopGuard } from "../../lib/flow/loops/guard";
import type { Services } from "./services";

/** What all the nodes of one running Node-RED share. */
export interface Host {
  readonly RED: NodeAPI;
  readonly timers: Timers;
  readonly services: Services;
  readonly loops: LoopGuard;
  readonly clockSenders: ClockSenders;
  /** Node-RED's user folder, which relative paths in settings start from. */
  readonly userFolder: string;
}
