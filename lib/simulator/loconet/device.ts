import type { Timers } from "../../core/timers";
import type { TrackStatus } from "../../loconet/messages/shared-fields";
import type { LocoNetMessage, MessageInput } from "../../loconet/messages/table";

/** The simulated LocoNet, as a device on it sees it. */
export interface SimulatedBus {
  readonly timers: Timers;
  readonly trackStatus: TrackStatus;
  /** Puts a message on the bus, after any that are already on their way. */
  transmit(message: MessageInput | Uint8Array): void;
}

/** Something plugged into the simulated LocoNet. It hears every message, its own too. */
export interface SimulatedDevice {
  hear(message: LocoNetMessage, bytes: Uint8Array, bus: SimulatedBus): void;
  close?(): void;
}
