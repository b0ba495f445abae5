/** Where a value sits in a message. */

/** Neighbouring bits of one byte. Byte 0 is the opcode. */
export interface Span {
  readonly index: number;
  readonly mask: number;
  readonly shift: number;
  readonly width: number;
}

/** The spans of one value, least significant first. */
export type Bits = readonly Span[];

/** A data byte has seven bits, since the eighth marks an opcode. */
export const DATA_BITS = 0x7f;

export function bits(index: number, mask: number = DATA_BITS): Bits {
  const shift = 31 - Math.clz32(mask & -mask);
  return [{ index, mask, shift, width: 32 - Math.clz32(mask) - shift }];
}

/** One value made of several parts, least significant first. */
export function join(...parts: Bits[]): Bits {
  return parts.flat();
}

/** A full byte, whose top bit travels apart from it as bit `bit` of the byte at `topBits`. */
export function octet(index: number, topBits: number, bit: number): Bits {
  return join(bits(index), bits(topBits, 1 << bit));
}

/** D1 to D8 of a 16-byte peer transfer: two groups of four, each led by the byte that holds their top bits. */
export function peerByte(number: number, firstGroup = 5): Bits {
  const topBits = number <= 4 ? firstGroup : firstGroup + 5;
  const place = (number - 1) % 4;
  return octet(topBits + 1 + place, topBits, place);
}

export function widthOf(place: Bits): number {
  return place.reduce((sum, span) => sum + span.width, 0);
}

export function getBits(frame: Uint8Array, place: Bits): number {
  let value = 0;
  let filled = 0;
  for (const span of place) {
    value |= (((frame[span.index] ?? 0) & span.mask) >> span.shift) << filled;
    filled += span.width;
  }
  return value;
}

export function setBits(frame: Uint8Array, place: Bits, value: number): void {
  let rest = value;
  for (const span of place) {
    frame[span.index] = ((frame[span.index] ?? 0) & ~span.mask) | ((rest << span.shift) & span.mask);
    rest >>= span.width;
  }
}
