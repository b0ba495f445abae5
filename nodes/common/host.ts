import type { NodeAPI } from "node-red";
import type { Timers } from "../../lib/core/timers";
import type { ClockSenders } from "../../lib/flow/clock";
import type { LoopGuard } from "../../lib/flow/loops/guard";
import type { EventLog } from "../../lib/log/event-log";
import type { Deploys } from "./deploys";
import type { Services } from "./services";

/** Keeps a new link from opening while an old one may still hold its port. */
export interface PortKeeper {
  noteClosing(closing: Promise<void>): Promise<void>;
  whenPortsAreFree(action: () => unknown): Promise<void>;
}

/** What all the nodes of one running Node-RED share. */
export interface Host {
  readonly RED: NodeAPI;
  readonly timers: Timers;
  readonly services: Services;
  readonly loops: LoopGuard;
  readonly clockSenders: ClockSenders;
  readonly deploys: Deploys;
  readonly keeper: PortKeeper;
  /** What happened on every layout and every disk. Nodes add to it through `Owner.eventLog`. */
  readonly eventLog: EventLog;
  /** Node-RED's user folder, which relative paths in settings start from. */
  readonly userFolder: string;
  /** Node-RED's `readOnly` setting: nothing in the user folder may be written. */
  readonly readOnly: boolean;
  /** Only under `readOnly`: what would have been saved, by path, so that it still lasts through a deploy. */
  readonly unsavedState: Map<string, string> | undefined;
}
