import { badInput } from "./errors";

const DIGITS: readonly string[] = Array.from({ length: 256 }, (_, byte) =>
  byte.toString(16).toUpperCase().padStart(2, "0"),
);

export function hexByte(byte: number): string {
  return DIGITS[byte & 0xff] ?? "";
}

/** `B2 09 50 14` */
export function toHex(bytes: ArrayLike<number>, separator = " "): string {
  let text = "";
  for (let index = 0; index < bytes.length; index++) text += (index > 0 ? separator : "") + hexByte(bytes[index] ?? 0);
  return text;
}

/** Reads bytes from a Buffer, an array of numbers, or hex text with any usual separator or none. */
export function readBytes(what: string, value: unknown): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (Array.isArray(value) && value.every(isByte)) return Uint8Array.from(value);
  if (typeof value === "string") {
    const groups = value
      .split(/[\s,.:]+/)
      .filter(Boolean)
      .map((group) => group.replace(/^0x/i, ""));
    if (groups.every((group) => group !== "" && group.length % 2 === 0 && !/[^\da-f]/i.test(group))) {
      return Uint8Array.from(groups.join("").match(/../g) ?? [], (pair) => parseInt(pair, 16));
    }
  }
  throw badInput(what, value, 'a Buffer, an array of numbers from 0 to 255, or hex text such as "B2 09 50"');
}

function isByte(value: unknown): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= 0 && value <= 0xff;
}
