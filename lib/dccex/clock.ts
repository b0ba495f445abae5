import type { FastClock } from "../clock/fast-clock";
import type { Unsubscribe } from "../core/emitter";
import type { DccExBus } from "./bus";

/** The station holds the rate in one signed byte. */
const FASTEST_RATE = 127;

/** The station runs no clock. It is given each minute, which it passes on to throttles, decoders and its own scripts. */
export function driveDccEx(clock: FastClock, bus: DccExBus): Unsubscribe {
  const write = (): void => {
    if (bus.state.phase !== "up" || !clock.known) return;
    const { time, rate, running } = clock.now;
    const wholeRate = running && rate > 0 ? Math.min(FASTEST_RATE, Math.max(1, Math.round(rate))) : 0;
    // The bus shows its own faults, and the next minute tries again.
    bus.send(`<JC ${time} ${wholeRate}>`, { priority: "level", subject: "clock" }).catch(() => undefined);
  };
  const subscriptions = [clock.updated.on(write), bus.stateChanged.on(write)];
  write();
  return () => subscriptions.forEach((unsubscribe) => unsubscribe());
}
