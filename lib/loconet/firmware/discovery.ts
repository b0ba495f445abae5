import type { LocoNetBus } from "../bus/bus";
import { collectAnswers } from "../bus/collect-answers";

const DISCOVERY_MS = 2000;

export interface DigitraxDevice {
  readonly product: number;
  /** `DS74` */
  readonly name: string;
  readonly serial: number;
  /** All 24 bits of the serial number, where it has more than the 16 of `serial`. */
  readonly longSerial?: number;
  /** `1.3` */
  readonly version: string;
}

/** The whole serial number, which tells a device from the others of its product. */
export function serialOf({ serial, longSerial }: DigitraxDevice): number {
  return longSerial ?? serial;
}

/** The Digitrax devices that answer within two seconds. */
export function discoverDevices(bus: LocoNetBus, signal?: AbortSignal): Promise<DigitraxDevice[]> {
  return collectAnswers(
    bus,
    { kind: "deviceDiscovery" },
    {
      pick(message) {
        if (message.kind !== "deviceIdentity") return undefined;
        const { product, name, serial, longSerial, version } = message;
        return { product, name, serial, ...(longSerial !== undefined && { longSerial }), version };
      },
      windowMs: DISCOVERY_MS,
      signal,
    },
  );
}
