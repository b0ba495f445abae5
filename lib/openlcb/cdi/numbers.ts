import type { SettingValue } from "./model";

/** A whole number from a number or from decimal or `0x` text, exact at any size that a setting can have. */
export function asWhole(value: unknown): bigint | undefined {
  if (typeof value === "bigint") return value;
  if (typeof value === "number") return Number.isSafeInteger(value) ? BigInt(value) : undefined;
  if (typeof value !== "string" || !/^(?:[+-]?\d{1,24}|0x[\da-f]{1,16})$/i.test(value.trim())) return undefined;
  return BigInt(value.trim());
}

export function wholeValue(whole: bigint): SettingValue {
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : String(whole);
}

export function asFinite(value: unknown): number | undefined {
  const number = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
  return typeof number === "number" && Number.isFinite(number) ? number : undefined;
}
