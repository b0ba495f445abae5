/** The id that a throttle writes into its slot. The documents keep 1 to 255 for computers. */
import { SignalboxError } from "../../core/errors";
import type { LocoNetBus } from "../bus/bus";

/** An expanded slot is driven by the low seven bits alone, so ids whose low bits are 0 are left out. */
const LOW_IDS = 127;
const ID_COUNT = 2 * LOW_IDS;

function nthId(index: number): number {
  return 1 + (index % LOW_IDS) + 128 * (Math.floor(index / LOW_IDS) % 2);
}

/** An id that is the same for the same name after a restart. */
export function throttleIdFor(name: string): number {
  return nthId(Buffer.from(name).reduce((sum, byte) => (sum * 31 + byte) % 65_521, 0));
}

/** Takes the wanted id, or the next free id. With the same id, two throttles would both think the locomotive theirs. */
export function reserveId(bus: LocoNetBus, locoAddress: number, wanted: number): { id: number; free: () => void } {
  const pairs = bus.shared.throttleIds;
  for (let tries = 0; tries <= ID_COUNT; tries++) {
    const id = tries === 0 ? wanted : nthId(wanted + tries);
    const pair = `${locoAddress}/${id}`;
    if (pairs.has(pair)) continue;
    pairs.add(pair);
    let isHeld = true;
    const free = (): void => {
      if (isHeld) pairs.delete(pair);
      isHeld = false;
    };
    return { id, free };
  }
  throw new SignalboxError("limit", `Locomotive ${locoAddress} already has ${ID_COUNT} throttles on this connection`);
}
