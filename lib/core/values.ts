/** Reading values as people and flows supply them. The editor runs this file too, so it imports nothing of Node's. */
import { badInput } from "./errors";

export interface Range {
  readonly min: number;
  readonly max: number;
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === "string" && value.trim() === "");
}

export function unlessBlank(value: unknown, fallback: unknown): unknown {
  return isBlank(value) ? fallback : value;
}

/** Text, a number or a boolean as a word to look up: trimmed and in lower case. */
export function asWord(value: unknown): string | undefined {
  const isSimple = typeof value === "string" || typeof value === "number" || typeof value === "boolean";
  return isSimple ? String(value).trim().toLowerCase() : undefined;
}

/** Text is parsed, and gives `undefined` if it is not JSON. Any other value is taken as parsed already. */
export function fromJson(value: unknown): unknown {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    return undefined;
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** Looks up a key that comes from outside, and so may be "constructor". */
export function ownValue<T>(table: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  return table && Object.hasOwn(table, key) ? table[key] : undefined;
}

/** What each kind of thing calls its two states. MQTT and the editor's buttons use these words too. */
export const STATE_WORDS = {
  sensor: { on: "active", off: "inactive" },
  turnout: { on: "thrown", off: "closed" },
  light: { on: "on", off: "off" },
  power: { on: "on", off: "off" },
  event: { on: "on", off: "off" },
} as const;

type TwoStateKind = keyof typeof STATE_WORDS;
type Word<K extends TwoStateKind> = (typeof STATE_WORDS)[K]["on" | "off"];

export function wordFor<K extends TwoStateKind>(kind: K, on: boolean): Word<K> {
  return STATE_WORDS[kind][on ? "on" : "off"] as Word<K>;
}

const ON_OFF = new Map<string | undefined, boolean>();
for (const { on, off } of [{ on: "true", off: "false" }, { on: "1", off: "0" }, ...Object.values(STATE_WORDS)]) {
  ON_OFF.set(on, true).set(off, false);
}

/** On or off by the rule that all output nodes share, or `undefined` for any other value. */
export function asOnOff(value: unknown): boolean | undefined {
  return ON_OFF.get(asWord(value));
}

export function readOnOff(what: string, value: unknown): boolean {
  const on = asOnOff(value);
  if (on === undefined)
    throw badInput(what, value, "true, 1, on, active or thrown; or false, 0, off, inactive or closed");
  return on;
}

const NUMBER_TEXT = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)|0x[\da-f]+)$/i;

function asNumber(value: unknown): number {
  if (typeof value === "number") return value;
  return typeof value === "string" && NUMBER_TEXT.test(value.trim()) ? Number(value) : NaN;
}

export function readNumber(what: string, value: unknown, { min, max }: Range): number {
  const number = asNumber(value);
  if (!(number >= min && number <= max)) throw badInput(what, value, `a number from ${min} to ${max}`);
  return number;
}

export function readInteger(what: string, value: unknown, { min, max }: Range): number {
  const number = asNumber(value);
  if (!Number.isInteger(number) || number < min || number > max) {
    throw badInput(what, value, `a whole number from ${min} to ${max}`);
  }
  return number;
}

/** One of the choices, in any letter case. */
export function readChoice<C extends string>(what: string, value: unknown, choices: readonly C[]): C {
  const word = typeof value === "string" || typeof value === "number" ? String(value).trim().toLowerCase() : undefined;
  const choice = choices.find((candidate) => candidate.toLowerCase() === word);
  if (choice === undefined) throw badInput(what, value, `one of ${choices.filter(Boolean).join(", ")}`);
  return choice;
}

export function readText(what: string, value: unknown): string {
  if (typeof value !== "string" && typeof value !== "number") throw badInput(what, value, "text");
  return String(value).trim();
}
