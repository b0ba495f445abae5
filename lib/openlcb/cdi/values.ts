/** Converts between the bytes in a node and the values that people read and write. */
import { badInput, show, SignalboxError } from "../../core/errors";
import { toHex } from "../../core/hex";
import { asOnOff } from "../../core/values";
import { idBytes } from "../ids";
import { decodeString } from "../memory/codec";
import { asEvent } from "../events/well-known";
import { decodeFloat, encodeFloat, largestFloat } from "./floats";
import { indexChoices, type Field, type Setting, type SettingValue } from "./model";
import { asFinite, asWhole, wholeValue } from "./numbers";

const CHOICES_SHOWN = 12;

/** The value in these bytes: for one that the setting's map lists, the words that the map gives it. */
export function decodeValue({ field }: Setting, bytes: Uint8Array): SettingValue {
  const stored = decodeStored(field, bytes);
  const words = field.choices?.get(stored);
  // If two values have the same words, give the value itself, since the words could be written back as the other.
  return words !== undefined && storedFor(field, words) === stored ? words : stored;
}

/** The bytes to write, after checking the value against the setting's range or map. A string's may be fewer than its size. */
export function encodeValue({ path, field }: Setting, value: unknown): Uint8Array {
  const what = `For ${show(path)}, the value`;
  const stored = field.choices ? choose(what, field, field.choices, value) : value;
  switch (field.type) {
    case "int":
    case "action":
      return encodeInteger(what, field, stored);
    case "float":
      return encodeNumber(what, field, stored);
    case "string":
      return encodeString(what, field, stored);
    case "eventid":
      return encodeEvent(what, stored);
    default:
      throw new SignalboxError("unsupported", `${show(path)} is of a kind that cannot be given a value`);
  }
}

/** The value in these bytes as it is stored, whatever words the setting's map has for it. */
export function decodeStored(field: Field, content: Uint8Array): SettingValue {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  switch (field.type) {
    case "int": {
      const whole = BigInt(`0x${bytes.toString("hex")}`);
      return wholeValue(isSigned(field) ? BigInt.asIntN(field.size * 8, whole) : whole);
    }
    case "float":
      return decodeFloat(bytes);
    case "string":
      return decodeString(bytes);
    default:
      return toHex(bytes, field.type === "eventid" ? "." : " ");
  }
}

function storedFor(field: Field, words: string): SettingValue | undefined {
  return (field.choicesByWords ?? indexChoices(field.choices)).get(words.trim().toLowerCase());
}

/** Text is matched against the choices' words before their stored values. A number is always a stored value. */
function choose(what: string, field: Field, choices: ReadonlyMap<SettingValue, string>, value: unknown): SettingValue {
  const chosen =
    typeof value === "boolean"
      ? switchedTo(field, choices, value)
      : ((typeof value === "string" ? storedFor(field, value) : undefined) ?? asStored(field, value));
  if (chosen !== undefined && choices.has(chosen)) return chosen;
  const listed = [...choices].slice(0, CHOICES_SHOWN).map(([stored, words]) => `${show(words)} (${show(stored)})`);
  throw badInput(what, value, `one of ${listed.join(", ")}${choices.size > CHOICES_SHOWN ? ", …" : ""}`);
}

function switchedTo(field: Field, choices: ReadonlyMap<SettingValue, string>, on: boolean): SettingValue | undefined {
  if (field.hints?.includes("checkbox")) return [...choices.keys()][on ? 1 : 0];
  return [...choices].find(([, words]) => asOnOff(words) === on)?.[0];
}

function asStored({ type }: Field, value: unknown): SettingValue | undefined {
  if (type === "eventid") return asEvent(value);
  if (type === "float") return asFinite(value);
  if (type === "string") return typeof value === "string" || typeof value === "number" ? String(value) : undefined;
  const whole = asWhole(value);
  return whole === undefined ? undefined : wholeValue(whole);
}

function isSigned({ type, min, value }: Field): boolean {
  return Number(type === "action" ? value : min) < 0;
}

/** The lowest and highest value that an integer may be given. */
export function integerRange(field: Field): [min: bigint, max: bigint] {
  const bits = field.size * 8;
  const span = 1n << BigInt(isSigned(field) ? bits - 1 : bits);
  const [lowest, highest] = [isSigned(field) ? -span : 0n, span - 1n];
  // A map lists every allowed value, whatever the limits beside it say.
  const limit = (stated: SettingValue | undefined, widest: bigint): bigint => {
    const whole = field.choices ? undefined : asWhole(stated);
    return whole !== undefined && whole >= lowest && whole <= highest ? whole : widest;
  };
  return [limit(field.min, lowest), limit(field.max, highest)];
}

export function floatRange(field: Field): [min: number, max: number] {
  const largest = largestFloat(field.size);
  if (field.choices) return [-largest, largest];
  return [Math.max(Number(field.min ?? 0), -largest), Math.min(Number(field.max ?? largest), largest)];
}

function encodeInteger(what: string, field: Field, value: unknown): Uint8Array {
  const [min, max] = integerRange(field);
  const whole = asWhole(value);
  if (whole === undefined || whole < min || whole > max) {
    throw badInput(what, value, `a whole number from ${String(min)} to ${String(max)}`);
  }
  const digits = BigInt.asUintN(field.size * 8, whole).toString(16);
  return Buffer.from(digits.padStart(field.size * 2, "0"), "hex");
}

function encodeNumber(what: string, field: Field, value: unknown): Uint8Array {
  const [min, max] = floatRange(field);
  const number = asFinite(value);
  if (number === undefined || number < min || number > max) {
    throw badInput(what, value, `a number from ${min} to ${max}`);
  }
  return encodeFloat(number, field.size);
}

function encodeString(what: string, { size }: Field, value: unknown): Uint8Array {
  const text = typeof value === "string" || typeof value === "number" ? String(value) : undefined;
  if (text === undefined || text.includes("\0") || Buffer.byteLength(text) >= size) {
    throw badInput(what, value, `text of at most ${size - 1} bytes`);
  }
  return Buffer.from(`${text}\0`);
}

function encodeEvent(what: string, value: unknown): Uint8Array {
  const text = asEvent(value);
  if (text === undefined) throw badInput(what, value, "an event id such as 05.01.01.01.22.00.00.01");
  return idBytes(text);
}
