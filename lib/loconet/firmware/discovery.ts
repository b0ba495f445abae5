import type { LocoNetBus } from "../bus/bus";
import { collectAnswers } from "../bus/collect-answers";

const DISCOVERY_MS = 2000;

export interface DigitraxDevice {
  readonly product: number;
  /** `DS74` */
  readonly name: string;
  readonly serial: number;
  /** `1.3` */
  readonly version: string;
}

/** The Digitrax devices that answer within two seconds. */
export function discoverDevices(bus: LocoNetBus, signal?: AbortSignal): Promise<DigitraxDevice[]> {
  return collectAnswers(
    bus,
    { kind: "deviceDiscovery" },
    {
      pick(message) {
        if (message.kind !== "deviceIdentity") return undefined;
        const { product, name, serial, version } = message;
        return { product, name, serial, version };
      },
      windowMs: DISCOVERY_MS,
      signal,
    },
  );
}
