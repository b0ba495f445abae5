/** What a DCC-EX command station says. Each kind of message is one row. */
import type { Direction, Position } from "../../layout/values";

export type Reply =
  | { readonly kind: "banner"; readonly version: string }
  /** The answer to `<#>`. */
  | { readonly kind: "capacity" }
  | { readonly kind: "refused" }
  | { readonly kind: "sensor"; readonly id: number; readonly active: boolean }
  | { readonly kind: "turnout"; readonly id: number; readonly position: Position }
  /** `track` is a letter, MAIN, PROG or JOIN, or empty for all tracks. */
  | { readonly kind: "power"; readonly track: string; readonly on: boolean }
  | { readonly kind: "trackMode"; readonly track: string; readonly mode: string }
  /** For each track from A on. -1 is a track that an overload has switched off. */
  | { readonly kind: "currents"; readonly milliamps: readonly number[] }
  /** A diagnostic, which only the USB port gets. */
  | { readonly kind: "overload"; readonly track: string }
  | { readonly kind: "paused"; readonly paused: boolean }
  | ({ readonly kind: "locomotive"; readonly address: number; readonly inTable: boolean } & LocoState)
  | { readonly kind: "forgotten"; readonly address: number }
  | { readonly kind: "clock"; readonly minutes: number }
  /** A value of -1 is a failure. */
  | { readonly kind: "cvRead" | "cvWritten"; readonly cv: number; readonly value: number }
  | { readonly kind: "addressRead" | "addressWritten"; readonly value: number }
  | { readonly kind: "turnoutList" | "rosterList"; readonly ids: readonly number[] }
  | { readonly kind: "turnoutName"; readonly id: number; readonly name: string }
  | { readonly kind: "rosterEntry"; readonly id: number; readonly name: string; readonly labels: readonly string[] }
  /** Any other diagnostic, or text for a display. */
  | { readonly kind: "remark" }
  | { readonly kind: "unknown" };

export interface LocoState {
  /** 0 stops, 1 stops at once, and 2 to 127 move. */
  readonly speed: number;
  readonly direction: Direction;
  /** A bit for each of F0 to F31. */
  readonly functionBits: number;
}

const FORWARD = 0x80;
const SPEED = 0x7f;

const numbersIn = (list: string): number[] => list.split(" ").filter(Boolean).map(Number);

/** The first row that matches the text between the brackets reads it. */
const ROWS: readonly (readonly [RegExp, (...parts: string[]) => Reply])[] = [
  [/^([Qq]) ?(\d{1,5})$/, (sign, id) => ({ kind: "sensor", id: +id, active: sign === "Q" })],
  [/^H ?(\d{1,5}) ([01])$/, (id, state) => ({ kind: "turnout", id: +id, position: +state ? "thrown" : "closed" })],
  [
    /^l (\d{1,5}) (-?\d{1,3}) (\d{1,3}) (-?\d{1,10})$/,
    (address, slot, speed, functions) => ({
      kind: "locomotive",
      address: +address,
      inTable: +slot >= 0,
      speed: +speed & SPEED,
      direction: +speed & FORWARD ? "forward" : "reverse",
      functionBits: +functions >>> 0,
    }),
  ],
  [/^# ?\d+$/, () => ({ kind: "capacity" })],
  [/^X$/, () => ({ kind: "refused" })],
  [/^jI((?: -?\d{1,5}){1,8})$/, (list) => ({ kind: "currents", milliamps: numbersIn(list) })],
  [/^p([01]) ?([A-H]|MAIN|PROG|JOIN|)$/, (on, track) => ({ kind: "power", track, on: on === "1" })],
  [/^= ([A-H]) ([A-Z]+)/, (track, mode) => ({ kind: "trackMode", track, mode })],
  [/^!(PAUSED|RESUMED)$/, (word) => ({ kind: "paused", paused: word === "PAUSED" })],
  [/^- (\d{1,5})$/, (address) => ({ kind: "forgotten", address: +address })],
  [/^iDCC-?EX V-(\d+\.\d+\.\d+)/, (version) => ({ kind: "banner", version })],
  [/^jC (\d{1,4})(?: -?\d+)?$/, (minutes) => ({ kind: "clock", minutes: +minutes })],
  [/^v (\d{1,4}) (-?\d{1,3})$/, (cv, value) => ({ kind: "cvRead", cv: +cv, value: +value })],
  [/^r (\d{1,4}) (-?\d{1,3})$/, (cv, value) => ({ kind: "cvWritten", cv: +cv, value: +value })],
  [/^r (?:LOCOID )?(-?\d{1,5})$/, (value) => ({ kind: "addressRead", value: +value })],
  [/^w (-?\d{1,5})$/, (value) => ({ kind: "addressWritten", value: +value })],
  [/^jT((?: \d{1,5})*)$/, (list) => ({ kind: "turnoutList", ids: numbersIn(list) })],
  [/^jR((?: \d{1,5})*)$/, (list) => ({ kind: "rosterList", ids: numbersIn(list) })],
  [/^jT (\d{1,5}) [TC] "(.*)"$/, (id, name) => ({ kind: "turnoutName", id: +id, name })],
  [
    /^jR (\d{1,5}) "([^"]*)" "(.*)"$/,
    (id, name, labels) => ({ kind: "rosterEntry", id: +id, name, labels: labels.split("/") }),
  ],
  [/^\* TRACK ([A-H]) (?:POWER OVERLOAD|FAULT PIN detected)/, (track) => ({ kind: "overload", track })],
  [/^[*@]/, () => ({ kind: "remark" })],
];

/** @param text is one message with its brackets. */
export function decode(text: string): Reply {
  const inside = text.slice(1, -1).trimEnd();
  for (const [pattern, read] of ROWS) {
    const parts = pattern.exec(inside);
    if (parts) return read(...parts.slice(1));
  }
  return { kind: "unknown" };
}
