/** Reads the value that a person or a flow gives for a thing. The editor runs this file too. */
import { badInput } from "../core/errors";
import { asOnOff, asWord, readNumber, readOnOff } from "../core/values";
import type { Position, PowerState } from "./values";

export function readPosition(what: string, value: unknown): Position {
  return readOnOff(what, value) ? "thrown" : "closed";
}

export function readPower(what: string, value: unknown): PowerState {
  if (asWord(value) === "idle") return "idle";
  const on = asOnOff(value);
  if (on === undefined) throw badInput(what, value, "on, off or idle");
  return on ? "on" : "off";
}

/** On, off or a level. 0 and 1 are off and on, as for every other output. */
export function readLevel(what: string, value: unknown): boolean | number {
  try {
    return asOnOff(value) ?? readNumber(what, value, { min: 0, max: 100 });
  } catch {
    throw badInput(what, value, "on, off, or a level from 0 to 100");
  }
}

export function isToggle(value: unknown): boolean {
  return typeof value === "string" && asWord(value) === "toggle";
}
