import { checkCancelled } from "../../core/cancel";
import type { LocoNetBus } from "../bus/bus";

/** The bus, for one programming request. Once `signal` fires, the questions that have not been written are withdrawn. */
export interface TaskBus extends Pick<LocoNetBus, "request" | "acknowledged"> {
  readonly bus: LocoNetBus;
  readonly signal: AbortSignal | undefined;
}

export function taskBus(bus: LocoNetBus, signal: AbortSignal | undefined): TaskBus {
  const check = (): void => checkCancelled(signal);
  return {
    bus,
    signal,
    request: (message, options) => bus.request(message, { ...options, check }),
    acknowledged: (message, options) => bus.acknowledged(message, { ...options, check }),
  };
}
