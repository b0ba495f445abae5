import type { Cancel } from "../../core/timers";
import type { LocoNetBus } from "../bus/bus";

/** An answer names no address, so each bus has one question open at a time, however many nodes ask. */
const turns = new WeakMap<LocoNetBus, Promise<unknown>>();

/**
 * Asks the command station, once the link is up, how these turnouts stand, unless the bus knows. Turnouts do not
 * report by themselves as sensors do. Asking moves nothing, and the answers reach the bus's turnout listeners.
 */
export function askTurnouts(bus: LocoNetBus, addresses: readonly number[]): Cancel {
  let cancelled = false;
  const askEach = async (): Promise<void> => {
    for (const address of addresses) {
      if (cancelled || bus.state.phase !== "up") return;
      if (!bus.known.get("turnout", address)) await bus.acknowledged({ kind: "turnoutQuery", address }, { retries: 0 });
    }
  };
  const ask = (): void => {
    if (bus.state.phase !== "up") return;
    // A station that does not answer one question will not answer the next.
    turns.set(
      bus,
      (turns.get(bus) ?? Promise.resolve()).then(askEach).catch(() => undefined),
    );
  };
  // A simulator answers at once, before the listeners that are added later in this turn could hear it.
  let stop = bus.timers.after(0, () => {
    stop = bus.stateChanged.on(ask);
    ask();
  });
  return () => {
    cancelled = true;
    stop();
  };
}
