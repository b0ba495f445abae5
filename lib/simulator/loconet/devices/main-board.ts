import type { LocoNetMessage } from "../../../loconet/messages/table";
import type { SimulatedBus, SimulatedDevice } from "../device";

/** A LocoNet board that is programmed as if it were a locomotive on the main. It takes a write without a word. */
export class SimulatedMainBoard implements SimulatedDevice {
  readonly cvs: Record<number, number> = {};
  readonly faults = { silent: false };
  readonly #address: number;

  constructor(address = 11001) {
    this.#address = address;
  }

  hear(message: LocoNetMessage, _bytes: Uint8Array, bus: SimulatedBus): void {
    if (message.kind !== "programmer" || message.reply || this.faults.silent) return;
    if (!message.onMain || message.locoAddress !== this.#address) return;
    if (message.write) this.cvs[message.cv] = message.value;
    else bus.transmit({ ...message, reply: true, value: this.cvs[message.cv] ?? 0 });
  }
}
