import type { LocoNetMessage } from "../messages/table";

/** Which locomotive is in which slot, since a throttle's messages name only the slot. */
export class SlotDirectory {
  readonly #read: (slot: number, expanded: boolean) => void;
  /** A slot that has been asked about and has not answered maps to `undefined`. */
  readonly #locos = new Map<number, number | undefined>();

  /** @param read asks the command station about a slot. It is called once for each unknown slot that is used. */
  constructor(read: (slot: number, expanded: boolean) => void) {
    this.#read = read;
  }

  /** Learns from any message, and returns the locomotive that a throttle's message is for. */
  hear(message: LocoNetMessage): number | undefined {
    switch (message.kind) {
      case "speed":
      case "directionFunctions":
      case "functions":
        if (!this.#locos.has(message.slot)) {
          this.#locos.set(message.slot, undefined);
          this.#read(message.slot, message.encoding === "expanded");
        }
        return this.#locos.get(message.slot);
      case "slot":
        this.#locos.set(
          message.slot,
          message.usage === "free" && !message.locoAddress ? undefined : message.locoAddress,
        );
        break;
      case "slotStatus":
        if (message.usage === "free") this.#locos.delete(message.slot);
        break;
      case "notice":
        if (message.event === "locoReset") this.forget();
        break;
    }
    return undefined;
  }

  /** Slots are handed out anew while we are not listening. */
  forget(): void {
    this.#locos.clear();
  }
}
