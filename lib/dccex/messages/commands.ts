/** What is said to a DCC-EX command station. The editor runs this file too. */
import { EMERGENCY_STOP } from "../../core/dcc/speeds";
import { badInput } from "../../core/errors";
import { asOnOff } from "../../core/values";
import type { Direction } from "../../layout/values";

export const TRACKS = ["A", "B", "C", "D", "E", "F", "G", "H"] as const;

/** With its brackets and the question that follows it, such a command just fits an Arduino's serial buffer. */
export const MAX_COMMAND_LENGTH = 58;
export const PAYLOAD_MARK = "{payload}";
/** `<A>` refuses higher aspects. */
const LAST_PLAIN_ASPECT = 31;

/** The commands that the bus must understand, whoever gives them. */
export type Command =
  | { readonly kind: "speed"; readonly address: number; readonly speed: number; readonly direction: Direction }
  | { readonly kind: "locoQuery"; readonly address: number }
  | { readonly kind: "function"; readonly address: number; readonly number: number; readonly on: boolean }
  | { readonly kind: "accessory"; readonly address: number; readonly on: boolean }
  | { readonly kind: "turnout"; readonly id: number; readonly on: boolean }
  | { readonly kind: "aspect"; readonly address: number; readonly aspect: number }
  /** `track` is empty for all tracks. */
  | { readonly kind: "power"; readonly track: string; readonly on: boolean }
  /** Any other that puts a packet on the main track. */
  | { readonly kind: "packet" }
  | { readonly kind: "stopAll" | "status" | "capacity" | "other" };

const ROWS: readonly (readonly [RegExp, (...parts: string[]) => Command])[] = [
  [/^(?:!|! ?P|t ?0 -1 [01])$/, () => ({ kind: "stopAll" })],
  [
    /^t ?(?:\d+ )?(\d+) (-1|\d+) ([01])$/,
    (address, step, forward) => ({
      kind: "speed",
      address: +address,
      speed: +step < 0 ? EMERGENCY_STOP : +step && +step + 1,
      direction: +forward ? "forward" : "reverse",
    }),
  ],
  [/^t ?(\d+)$/, (address) => ({ kind: "locoQuery", address: +address })],
  [
    /^F ?(\d+) (\d+) ([01])$/,
    (address, number, on) => ({ kind: "function", address: +address, number: +number, on: on === "1" }),
  ],
  [/^a ?(\d+) ([01])$/, (address, on) => ({ kind: "accessory", address: +address, on: on === "1" })],
  [
    /^a ?(\d+) ([0-3]) ([01])(?: 1)?$/,
    (decoder, port, on) => ({ kind: "accessory", address: +decoder * 4 + +port - 3, on: on === "1" }),
  ],
  [/^T ?(\d+) ([01TC])$/, (id, state) => ({ kind: "turnout", id: +id, on: state === "1" || state === "T" })],
  [/^A ?(\d+) (\d+)$/, (address, aspect) => ({ kind: "aspect", address: +address, aspect: +aspect })],
  [/^([01]) ?(\w*)$/, (on, track) => ({ kind: "power", track: track.toUpperCase(), on: on === "1" })],
  [/^[aMwbf]/, () => ({ kind: "packet" })],
  [/^s/, () => ({ kind: "status" })],
  [/^#$/, () => ({ kind: "capacity" })],
];

/** @param text is one command with its brackets. */
export function decodeCommand(text: string): Command {
  const inside = text.slice(1, -1).trim().replace(/ +/g, " ");
  for (const [pattern, read] of ROWS) {
    const parts = pattern.exec(inside);
    if (parts) return read(...parts.slice(1));
  }
  return { kind: "other" };
}

/** One command as a person gave it, with or without its brackets. Nothing in it can end it early, or start another. */
function readCommand(what: string, given: unknown): string {
  const text = typeof given === "string" || typeof given === "number" ? String(given).trim() : "";
  const inside = (/^<(.*)>$/s.exec(text)?.[1] ?? text).trim();
  if (inside === "") throw badInput(what, given, "a DCC-EX command, such as <1 MAIN>");
  if (/[<>]/.test(inside)) throw badInput(what, given, "one command, with no < or > inside it");
  if (/[^ -~]/.test(inside)) throw badInput(what, given, "one line of plain letters, digits and signs");
  if (inside.split('"').length % 2 === 0) throw badInput(what, given, "quotation marks in pairs");
  if (inside.length > MAX_COMMAND_LENGTH) throw badInput(what, given, `at most ${MAX_COMMAND_LENGTH} characters`);
  if (/^#./.test(inside)) throw badInput(what, given, "<#> with nothing after the #");
  return `<${inside}>`;
}

/** The command with the payload in the place of each {@link PAYLOAD_MARK}. With no command, the payload is one. */
export function fillCommand(command: string, payload: unknown): string {
  if (command === "") return readCommand("command", payload);
  if (!command.includes(PAYLOAD_MARK)) return readCommand("command", command);
  const on = asOnOff(payload);
  const text = on === undefined ? payload : Number(on);
  if (typeof text !== "number" && (typeof text !== "string" || /^\s*$|[<>"]/.test(text)))
    throw badInput("payload", payload, 'on, off, a number, or text without <, > and "');
  return readCommand("command", command.split(PAYLOAD_MARK).join(String(text)));
}

/** The station counts its moving speeds from 1, and takes -1 for the emergency stop. */
export function speedCommand(address: number, speed: number, direction: Direction): string {
  const step = speed === EMERGENCY_STOP ? -1 : Math.max(0, speed - 1);
  return `<t ${address} ${step} ${direction === "forward" ? 1 : 0}>`;
}

export function aspectCommand(address: number, aspect: number): string {
  if (aspect <= LAST_PLAIN_ASPECT) return `<A ${address} ${aspect}>`;
  // The packet of RCN-213: 10AAAAAA 0aaa0AA1, where aaa are the inverted top bits of an address that counts from 4.
  const onTrack = address + 3;
  const packet = [0x80 | ((onTrack >> 2) & 0x3f), ((~onTrack >> 4) & 0x70) | ((onTrack & 3) << 1) | 1, aspect];
  return `<M 0 ${packet.map((byte) => byte.toString(16).toUpperCase()).join(" ")}>`;
}
