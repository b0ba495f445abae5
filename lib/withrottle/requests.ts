/** Reads the lines that a phone sends. */
import { EMERGENCY_STOP, MOVING_SPEEDS } from "../core/dcc/speeds";
import { ownValue } from "../core/values";
import type { Direction, Position } from "../layout/values";

export type Question = "speed" | "direction" | "steps" | "momentary";

/** What a throttle tells its locomotives to do. */
export type Action =
  /** As DCC counts it: 0 stops, 1 stops at once, and 2 to 127 move. */
  | { readonly kind: "speed"; readonly speed: number }
  | { readonly kind: "direction"; readonly direction: Direction }
  /** `button` is a press or a release, `function` sets it outright, and `momentary` says how its button works. */
  | { readonly kind: "button" | "function" | "momentary"; readonly number: number; readonly on: boolean }
  | { readonly kind: "ask"; readonly about: Question };

/** A locomotive on one of a phone's throttles. */
export interface Place {
  /** One character. */
  readonly throttle: string;
  /** `S3` or `L1234`. In a request to drive or release, `*` stands for all the locomotives on the throttle. */
  readonly key: string;
}

export type AcquireRequest = Place & {
  readonly kind: "acquire";
  readonly steal: boolean;
  /** Given when the locomotive was picked from the roster. */
  readonly name: string | undefined;
};

export type PanelRequest =
  | { readonly kind: "power"; readonly value: "on" | "off" }
  | { readonly kind: "turnout"; readonly key: string; readonly value: Position | "toggle" }
  | { readonly kind: "route"; readonly key: string };

export type Request =
  | AcquireRequest
  | PanelRequest
  | (Place & { readonly kind: "release" | "dispatch" })
  | (Place & { readonly kind: "drive"; readonly action: Action })
  | { readonly kind: "name" | "device"; readonly text: string }
  | { readonly kind: "unsupported"; readonly what: string }
  /** The phone says whether it sends a heartbeat. */
  | { readonly kind: "heartbeat"; readonly on: boolean }
  /** Any line shows that the phone is still there, so the heartbeat itself is `other`. */
  | { readonly kind: "quit" | "other" };

const OTHER: Request = { kind: "other" };
const THROTTLE_LINE = /^M([A-Za-z\d])([-+SA])(\*|[SL]\d{1,5})<;>(.*)$/s;
const TURNOUT_VALUES = { C: "closed", T: "thrown", 2: "toggle" } as const;
const FUNCTION_KINDS = { F: "button", f: "function", m: "momentary" } as const;
const QUESTIONS = { V: "speed", R: "direction", s: "steps", m: "momentary" } as const;

/** Never throws: what it does not understand is `other`. */
export function readRequest(line: string): Request {
  if (line.startsWith("M")) return readThrottleLine(line);
  if (line.startsWith("N")) return { kind: "name", text: line.slice(1) };
  if (line.startsWith("HU")) return { kind: "device", text: line.slice(2) };
  if (line === "*+" || line === "*-") return { kind: "heartbeat", on: line === "*+" };
  if (line === "PPA0" || line === "PPA1") return { kind: "power", value: line === "PPA1" ? "on" : "off" };
  if (line.startsWith("PRA2")) return { kind: "route", key: line.slice(4) };
  if (line.startsWith("RC")) return { kind: "unsupported", what: "Consists in decoders" };
  if (/^D\d/.test(line)) return { kind: "unsupported", what: "Raw DCC packets" };
  // A web page can make a browser post text to this port. Its request has a line that starts with one of these.
  if (line === "Q" || /^(POST |Host:)/i.test(line)) return { kind: "quit" };
  const value = line.startsWith("PTA") ? ownValue(TURNOUT_VALUES, line.charAt(3)) : undefined;
  return value ? { kind: "turnout", key: line.slice(4), value } : OTHER;
}

function readThrottleLine(line: string): Request {
  const [, throttle, command, key, rest = ""] = THROTTLE_LINE.exec(line) ?? [];
  if (!throttle || !key) return OTHER;
  if (command === "+" || command === "S") {
    const name = rest.startsWith("E") ? rest.slice(1) : undefined;
    return key === "*" ? OTHER : { kind: "acquire", throttle, key, steal: command === "S", name };
  }
  if (rest === "d") return { kind: "dispatch", throttle, key };
  if (command === "-" || rest === "r") return { kind: "release", throttle, key };
  const action = readAction(rest.trim());
  return action ? { kind: "drive", throttle, key, action } : OTHER;
}

function readAction(text: string): Action | undefined {
  if (text === "X") return { kind: "speed", speed: EMERGENCY_STOP };
  if (text === "I") return { kind: "speed", speed: 0 };
  if (text === "R0" || text === "R1") return { kind: "direction", direction: text === "R1" ? "forward" : "reverse" };
  if (/^V-?\d+$/.test(text)) {
    const step = Number(text.slice(1));
    if (step > MOVING_SPEEDS) return undefined;
    return { kind: "speed", speed: step < 0 ? EMERGENCY_STOP : step === 0 ? 0 : step + 1 };
  }
  // The command station chooses the speed steps, so a request to change them is answered with the ones in use.
  if (/^s\d+$/.test(text)) return { kind: "ask", about: "steps" };
  const about = text.startsWith("q") ? ownValue(QUESTIONS, text.slice(1)) : undefined;
  if (about) return { kind: "ask", about };
  const kind = /^.[01]\d{1,3}$/.test(text) ? ownValue(FUNCTION_KINDS, text.charAt(0)) : undefined;
  return kind && { kind, on: text.charAt(1) === "1", number: Number(text.slice(2)) };
}
