/** IEEE 754 numbers of 2, 4 and 8 bytes. */

const LARGEST_HALF = 65504;
const LARGEST_SINGLE = 3.4028235e38;
const HALF_SIGN = 0x8000;
const HALF_FRACTION_STEPS = 1024;
const HALF_LOWEST_EXPONENT = -14;
const HALF_SPECIAL = 0x1f;
const DOUBLE_DIGITS = 17;

export function largestFloat(size: number): number {
  if (size === 2) return LARGEST_HALF;
  return size === 4 ? LARGEST_SINGLE : Number.MAX_VALUE;
}

export function encodeFloat(value: number, size: number): Buffer {
  const bytes = Buffer.alloc(size);
  if (size === 2) bytes.writeUint16BE(toHalf(value));
  else if (size === 4) bytes.writeFloatBE(value);
  else bytes.writeDoubleBE(value);
  return bytes;
}

/** The shortest decimal that gives the same bytes, so that 0.1 reads back as 0.1. */
export function decodeFloat(bytes: Buffer): number {
  if (bytes.length === 8) return bytes.readDoubleBE();
  const exact = bytes.length === 2 ? fromHalf(bytes.readUint16BE()) : bytes.readFloatBE();
  for (let digits = 1; Number.isFinite(exact) && digits < DOUBLE_DIGITS; digits++) {
    const short = Number(exact.toPrecision(digits));
    if (Math.abs(short) <= largestFloat(bytes.length) && encodeFloat(short, bytes.length).equals(bytes)) return short;
  }
  return exact;
}

function toHalf(value: number): number {
  const size = Math.abs(value);
  const exponent = Math.max(HALF_LOWEST_EXPONENT, Math.floor(Math.log2(size)));
  const steps = Math.round((size / 2 ** exponent) * HALF_FRACTION_STEPS);
  // The leading 1 in `steps` carries into the exponent, which also covers rounding up to a power of two.
  return (
    (value < 0 || Object.is(value, -0) ? HALF_SIGN : 0) |
    ((exponent - HALF_LOWEST_EXPONENT) * HALF_FRACTION_STEPS + steps)
  );
}

function fromHalf(bits: number): number {
  const sign = bits & HALF_SIGN ? -1 : 1;
  const exponent = (bits >> 10) & HALF_SPECIAL;
  const fraction = (bits % HALF_FRACTION_STEPS) / HALF_FRACTION_STEPS;
  if (exponent === HALF_SPECIAL) return fraction === 0 ? sign * Infinity : NaN;
  if (exponent === 0) return sign * fraction * 2 ** HALF_LOWEST_EXPONENT;
  return sign * (1 + fraction) * 2 ** (exponent - 1 + HALF_LOWEST_EXPONENT);
}
