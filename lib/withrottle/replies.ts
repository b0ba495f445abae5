/** Writes the lines that a phone is sent. */
import { printable } from "../core/errors";
import type { Place } from "./requests";

/** Of the roster, of the turnouts and of the routes. */
export const MAX_LISTED = 2500;

/** The protocol cannot escape its separators, so in a name they are replaced by something that looks alike. */
export function asField(text: string): string {
  return printable(text).replace(/[\\|]/g, "/").replaceAll("<;>", "<,>");
}

/** As in `RL2]\[Switcher}|{3}|{S]\[Express}|{4014}|{L`. */
export function listLine(start: string, entries: readonly (readonly (string | number)[])[]): string {
  return [start, ...entries.map((fields) => fields.map((field) => asField(String(field))).join("}|{"))].join("]\\[");
}

/** The phone shows this text to its user. */
export function alertLine(text: string): string {
  return `HM${asField(text)}`;
}

/** `+` is acquired, `-` released, `S` asks whether to steal, `L` gives the labels, and `A` a state. */
export function throttleLine({ throttle, key }: Place, command: "+" | "-" | "S" | "L" | "A", rest = ""): string {
  return `M${throttle}${command}${key}<;>${rest}`;
}
