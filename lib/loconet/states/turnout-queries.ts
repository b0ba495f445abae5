import type { Cancel } from "../../core/timers";
import type { LocoNetBus } from "../bus/bus";

/** Turnouts do not report by themselves as sensors do, so the command station is asked. Asking moves nothing. */
export class TurnoutQueries {
  readonly #bus: LocoNetBus;
  /** An answer names no address, so only one question is open at a time, however many nodes ask. */
  #line: Promise<unknown> = Promise.resolve();

  constructor(bus: LocoNetBus) {
    this.#bus = bus;
  }

  ask(addresses: readonly number[]): Cancel {
    const bus = this.#bus;
    let cancelled = false;
    const askEach = async (): Promise<void> => {
      for (const address of addresses) {
        if (cancelled || bus.state.phase !== "up") return;
        if (bus.known.get("turnout", address)) continue;
        await bus.acknowledged({ kind: "turnoutQuery", address }, { retries: 0 });
      }
    };
    // A station that does not answer one question will not answer the next, so a failure ends the round.
    const ask = (): void => void (this.#line = this.#line.then(askEach).catch(() => undefined));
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
}
