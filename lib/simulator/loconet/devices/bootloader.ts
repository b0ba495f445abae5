import type { LocoNetMessage, MessageOf } from "../../../loconet/messages/table";
import type { SimulatedBus, SimulatedDevice } from "../device";

const FLASH_BYTES = 512 * 1024;
const ERASED = 0xff;
const DS74 = 0x74;

export interface BootloaderIdentity {
  readonly product: number;
  readonly serial: number;
  readonly softwareVersion: number;
}

/** A Digitrax device that answers discovery and takes new firmware. Between setup and end it answers nothing. */
export class SimulatedBootloader implements SimulatedDevice {
  identity: BootloaderIdentity;
  /** Empty until the first download. */
  flash = new Uint8Array(0);
  readonly faults = { ignoreDownload: false, failToRestart: false };
  #incomingVersion: number | undefined;
  #address = 0;

  constructor(identity: Partial<BootloaderIdentity> = {}) {
    this.identity = { product: DS74, serial: 1234, softwareVersion: 1, ...identity };
  }

  hear(message: LocoNetMessage, _bytes: Uint8Array, bus: SimulatedBus): void {
    if (message.kind === "deviceDiscovery" && this.#incomingVersion === undefined) {
      const isAsked = message.product === 0 || message.product === this.identity.product;
      if (isAsked) bus.transmit({ kind: "deviceIdentity", ...this.identity });
    } else if (message.kind === "firmware" && !this.faults.ignoreDownload) {
      this.#load(message);
    }
  }

  #load(message: MessageOf<"firmware">): void {
    if (message.step === "setup" && message.product === this.identity.product) {
      this.flash = new Uint8Array(FLASH_BYTES).fill(ERASED);
      this.#incomingVersion = message.softwareVersion;
    }
    if (this.#incomingVersion === undefined) return;
    if (message.step === "address") {
      this.#address = message.address;
    } else if (message.step === "data") {
      for (const byte of message.bytes) this.flash[this.#address++] = byte;
    } else if (message.step === "end" && !this.faults.failToRestart) {
      this.identity = { ...this.identity, softwareVersion: this.#incomingVersion };
      this.#incomingVersion = undefined;
    }
  }
}
