import type { Switches } from "../messages/fields";
import type { LocoNetMessage } from "../messages/table";

const FIRST_HIGH_FUNCTION = 9;

/**
 * Each locomotive's F9 to F68, as last seen on the bus. A standard slot does not hold them, and a message sets a whole
 * group, so a throttle that takes over must know them or it would switch the others off. They are kept through an
 * outage, as the best guess that there is.
 */
export class HighFunctions {
  readonly #byLoco = new Map<number, Switches>();
  /** What was sent to a slot before the command station told us which locomotive is in it. */
  readonly #bySlot = new Map<number, Switches>();

  of(locoAddress: number): Readonly<Switches> {
    return this.#byLoco.get(locoAddress) ?? {};
  }

  /** @param locoAddress the locomotive in the slot that the message is for, if that is known. */
  hear(message: LocoNetMessage, locoAddress: number | undefined): void {
    if (message.kind === "packetFunctions") {
      note(this.#byLoco, message.locoAddress, message.functions);
    } else if (message.kind === "functions") {
      note(locoAddress === undefined ? this.#bySlot : this.#byLoco, locoAddress ?? message.slot, message.functions);
    } else if (message.kind === "slot") {
      note(this.#byLoco, message.locoAddress, { ...this.#bySlot.get(message.slot), ...message.functions });
      this.#bySlot.delete(message.slot);
    }
  }

  /** Slots are handed out anew while we are not listening. */
  forgetSlots(): void {
    this.#bySlot.clear();
  }
}

function note(store: Map<number, Switches>, key: number, functions: Switches): void {
  const high = Object.entries(functions).filter(([number]) => Number(number) >= FIRST_HIGH_FUNCTION);
  if (high.length > 0) store.set(key, { ...store.get(key), ...Object.fromEntries(high) });
}
