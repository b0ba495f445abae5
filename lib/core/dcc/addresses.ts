/** The ranges of DCC's addresses, on any bus. Accessories and sensors count from 1, as on a throttle. */
import { badInput } from "../errors";
import { readInteger } from "../values";

export const ACCESSORIES = { min: 1, max: 2048 } as const;
export const SENSORS = { min: 1, max: 4096 } as const;

export const LAST_SHORT_ADDRESS = 127;
export const LAST_LONG_ADDRESS = 10239;

const SIGNAL_BROADCAST = 2044;

export function readSignalAddress(value: unknown): number {
  const address = readInteger("address", value, ACCESSORIES);
  if (address === SIGNAL_BROADCAST)
    throw badInput("address", value, "another, since every signal decoder obeys this one");
  return address;
}
