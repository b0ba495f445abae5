/** Reads the lengths of blocks and trains. The editor runs this file too. */
import { badInput } from "../../core/errors";
import { isBlank } from "../../core/values";

const MAX_CM = 100_000;
const INCH_CM = 2.54;
const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(?:cm)?$/, 1],
  [/^mm$/, 0.1],
  [/^m$/, 100],
  [/^(?:in|inch|inches|"|”|′′)$/, INCH_CM],
  [/^(?:ft|foot|feet|'|’|′)$/, 12 * INCH_CM],
];

/** A number is in centimetres. Text may name its unit, as in `48 in` and `1,2 m`, or two of them, as in `4' 6"`. */
export function asCentimetres(value: unknown): number | undefined {
  if (typeof value === "number") return value;
  if (typeof value !== "string" || value.length > 40) return undefined;
  const text = value.normalize("NFKC").toLowerCase().trim();
  const parts = [...text.matchAll(/(\d+(?:\.\d+|,\d{1,2})?)\s*([^\d\s]*)\s*/gy)];
  const isWhole = parts.length > 0 && parts.map(([part]) => part).join("") === text;
  if (!isWhole || (parts.length > 1 && parts.some(([, , unit]) => unit === ""))) return undefined;
  const total = parts.reduce((sum, [, number = "", unit = ""]) => {
    const [, size = NaN] = UNITS.find(([names]) => names.test(unit)) ?? [];
    return sum + Number(number.replace(",", ".")) * size;
  }, 0);
  return Number.isNaN(total) ? undefined : Math.round(total * 10) / 10;
}

export function readLength(what: string, value: unknown, min: number): number | undefined {
  if (isBlank(value)) return undefined;
  const length = asCentimetres(value) ?? NaN;
  if (length >= min && length <= MAX_CM) return length;
  throw badInput(what, value, `${min} to ${MAX_CM} centimetres, or a length with its unit, such as 48 in`);
}
