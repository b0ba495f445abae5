/** Train Search: a question is an event id, and each train that matches identifies itself as its producer. */
import { toHex } from "../../core/hex";

const PREFIX = "090099FF";
const DIGITS = 6;

export const SearchFlag = { create: 0x80, exact: 0x40, addressOnly: 0x20 } as const;

/**
 * Finds the train with this address, and has a command station create it if there is none. Names are left out of the
 * search, or address 7 would also find a train called "F7A 415".
 */
export function searchFor(address: number): Uint8Array {
  const flags = SearchFlag.create | SearchFlag.exact | SearchFlag.addressOnly;
  return Uint8Array.from([...Buffer.from(PREFIX + String(address).padEnd(DIGITS, "F"), "hex"), flags]);
}

/** The runs of digits that a search asks for. Gives `undefined` for any other event, and for reserved digits. */
export function readSearch(event: Uint8Array): { terms: string[]; flags: number } | undefined {
  const [, query, flags] = new RegExp(`^${PREFIX}([0-9F]{${DIGITS}})(..)$`).exec(toHex(event, "")) ?? [];
  if (query === undefined || flags === undefined) return undefined;
  return { terms: query.split("F").filter(Boolean), flags: parseInt(flags, 16) };
}
