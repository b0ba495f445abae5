/** Runs of event ids. The editor runs this file too. */
import { badInput } from "../../core/errors";
import type { EventId } from "../ids";
import { readEvent } from "./well-known";

/** Both ends belong to it. */
export interface EventRange {
  readonly first: EventId;
  readonly last: EventId;
}

/** A range that the wire can name in one message: 2 to the power `bits` events, starting at a multiple of that. */
export interface EventBlock {
  readonly start: bigint;
  readonly bits: number;
}

const ID_BITS = 64;
const size = (bits: number): bigint => 1n << BigInt(bits);
const toNumber = (event: EventId): bigint => BigInt(`0x${event.replaceAll(".", "")}`);

export function eventFromNumber(number: bigint): EventId {
  return number
    .toString(16)
    .toUpperCase()
    .padStart(ID_BITS / 4, "0")
    .replace(/..(?!$)/g, "$&.");
}

/** One event, or `first-last`. */
export function readEventOrRange(what: string, value: unknown): EventId | EventRange {
  const ends = typeof value === "string" ? value.split(/[-–]/) : [];
  if (ends.length !== 2) return readEvent(what, value);
  const first = readEvent(`start of the ${what} range`, ends[0]);
  const last = readEvent(`end of the ${what} range`, ends[1]);
  if (first > last) throw badInput(`${what} range`, value, "the lower id first");
  return first === last ? first : { first, last };
}

/** The fewest blocks that cover the range exactly. */
export function blocksOf(range: EventRange): EventBlock[] {
  const blocks: EventBlock[] = [];
  const end = toNumber(range.last) + 1n;
  for (let start = toNumber(range.first); start < end;) {
    let bits = 0;
    while (bits < ID_BITS - 1 && start % size(bits + 1) === 0n && start + size(bits + 1) <= end) bits++;
    blocks.push({ start, bits });
    start += size(bits);
  }
  return blocks;
}

/** On the wire, the run of equal low bits is the mask, so it must differ from the bit above it. */
export function blockMask({ start, bits }: EventBlock): EventId {
  return eventFromNumber((start & size(bits)) === 0n ? start + size(bits) - 1n : start);
}

export function rangeOfMask(mask: EventId): EventRange {
  const number = toNumber(mask);
  let bits = 1;
  while (bits < ID_BITS && ((number >> BigInt(bits)) & 1n) === (number & 1n)) bits++;
  const start = number - (number % size(bits));
  return { first: eventFromNumber(start), last: eventFromNumber(start + size(bits) - 1n) };
}
