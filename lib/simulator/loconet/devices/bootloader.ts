import type { LocoNetMessage, MessageOf } from "../../../loconet/messages/table";
import type { SimulatedBus, SimulatedDevice } from "../device";

const FLASH_BYTES = 512 * 1024;
const ERASED = 0xff;
/** Download messages closer than this are missed, as by a device still busy with the last. */
const QUICKEST_GAP_MS = 8;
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
  /** Download messages that came too soon. */
  overruns = 0;
  readonly faults = { ignoreDownload: false, failToRestart: false };
  #incomingVersion: number | undefined;
  #address = 0;
  #readyAt = 0;

  constructor(identity: Partial<BootloaderIdentity> = {}) {
    this.identity = { product: DS74, serial: 1234, softwareVersion: 1, ...identity };
  }

  hear(message: LocoNetMessage, _bytes: Uint8Array, bus: SimulatedBus): void {
    if (message.kind === "deviceDiscovery" && this.#incomingVersion === undefined) {
      const isAsked = message.product === 0 || message.product === this.identity.product;
      if (isAsked) bus.transmit({ kind: "deviceIdentity", ...this.identity });
    } else if (message.kind === "firmware" && !this.faults.ignoreDownload) {
      const now = bus.timers.now();
      if (now < this.#readyAt) this.overruns++;
      else this.#load(message);
      this.#readyAt = now + QUICKEST_GAP_MS;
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
