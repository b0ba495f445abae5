import type { LocoNetBus } from "../../lib/loconet/bus/bus";
import { discoverDevices, serialOf } from "../../lib/loconet/firmware/discovery";
import { ANY_CLASS, type LncvModule } from "../../lib/loconet/programming/lncv";
import { program } from "../../lib/loconet/programming/programmer";
import { findSv1Modules, type SvModule } from "../../lib/loconet/programming/sv";
import type { FoundDevices, Place } from "./place";

/** Asks in each of the ways that devices answer to. */
export async function findDevices(bus: LocoNetBus, signal: AbortSignal): Promise<FoundDevices> {
  const [digitrax, sv1, sv2, lncv] = await Promise.all([
    discoverDevices(bus, signal),
    findSv1Modules(bus, signal),
    program(bus, { target: "sv2", operation: "discover" }, signal) as Promise<SvModule[]>,
    program(bus, { target: "lncv", operation: "discover", deviceClass: ANY_CLASS }, signal) as Promise<LncvModule[]>,
  ]);
  const placesOf = (target: Place["target"], modules: readonly { address: number }[]): Place[] =>
    modules.map((module) => ({ target, ...module })).sort((a, b) => a.address - b.address);
  return {
    modules: [...placesOf("sv1", sv1), ...placesOf("sv2", sv2), ...placesOf("lncv", lncv)],
    digitrax: digitrax.map((device) => ({ name: device.name, serial: serialOf(device), version: device.version })),
  };
}
