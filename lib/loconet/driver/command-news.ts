import { KeyedEmitter, type Listener, type Unsubscribe } from "../../core/emitter";
import type { BusReport } from "../../layout/driver";
import type { LocoNetBus } from "../bus/bus";
import { ackCode } from "../bus/requests";
import { Ack, Opcode } from "../messages/opcodes";

/** Reports by address what becomes of anyone's turnout and DCC signal commands. Idle while it has no listeners. */
export class CommandNews {
  readonly #bus: LocoNetBus;
  readonly #listeners = new KeyedEmitter<string, BusReport>();
  #subscriptions: Unsubscribe[] = [];

  constructor(bus: LocoNetBus) {
    this.#bus = bus;
  }

  /** Of a signal, only refusals are told. */
  on(kind: "turnout" | "signal", address: number, listener: Listener<BusReport>): Unsubscribe {
    if (this.#listeners.size === 0) this.#subscriptions = [...this.#followTurnouts(), ...this.#followSignals()];
    const unsubscribe = this.#listeners.on(`${kind}/${address}`, listener);
    return () => {
      unsubscribe();
      if (this.#listeners.size === 0) for (const stop of this.#subscriptions.splice(0)) stop();
    };
  }

  #followTurnouts(): Unsubscribe[] {
    const tell = (address: number, report: BusReport): void => this.#listeners.emit(`turnout/${address}`, report);
    return [
      this.#bus.turnoutRequests.on(({ address, stage, position, willRetry }) => {
        if (stage === "commanded") tell(address, { type: "commanded", value: position });
        else if (stage === "taken") tell(address, { type: "value", value: position, found: false });
        else if (!willRetry) tell(address, { type: "refused" });
      }),
      this.#bus.turnoutLost.on((address) => tell(address, { type: "value", value: null, found: true })),
    ];
  }

  /** A refusal names no address: it belongs to the latest packet on the bus. */
  #followSignals(): Unsubscribe[] {
    let latest: number | undefined;
    return [
      this.#bus.on("signalAspect", ({ message }) => (latest = message.address)),
      this.#bus.on("ack", ({ message }) => {
        const code = ackCode(message, Opcode.immediatePacket);
        if (code === undefined || latest === undefined) return;
        if (code === Ack.refused) this.#listeners.emit(`signal/${latest}`, { type: "refused" });
        latest = undefined;
      }),
    ];
  }
}
