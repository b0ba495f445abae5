/** JMRI's MQTT payloads. */
import { asWord, wordFor } from "../core/values";
import { isTrainState, type Setting, type ThingKind, type Value } from "../layout/values";

const ROUTE_WORDS = { on: "set", off: "unset" };
/** Java writes a small number as `5.0E-4`. */
const INTENSITY = /^intensity\s+(\d*\.?\d+(?:e-\d+)?)$/;
const HOLD = /;\s*(un)?held$/;

/** A thing's own words, in place of JMRI's: for `on` and `off`, or for each aspect. A thrown turnout is on. */
export type Words = Readonly<Partial<Record<string, string>>>;

/** `ACTIVE`, `THROWN`, `INTENSITY 0.5`, `Stop; Lit; Held`. */
export function brokerWord(kind: ThingKind, value: Value, own: Words = {}, isHeld = false): string {
  if (kind === "signal") {
    // A mast that is told nothing would stay green, so an unknown signal is at stop.
    const aspect = typeof value === "string" ? value : "stop";
    return `${own[aspect] ?? aspectWord(aspect)}; Lit; ${isHeld ? "Held" : "Unheld"}`;
  }
  // JMRI has no word for an emergency stop with the track still live.
  if (value === null || value === "idle" || kind === "locomotive" || isTrainState(value)) return "UNKNOWN";
  if (value === "moving") return "INCONSISTENT";
  const ownWord = own[isOn(value) ? "on" : "off"];
  if (ownWord !== undefined) return ownWord;
  if (typeof value === "number") return value === 0 ? "OFF" : `INTENSITY ${Math.round(value * 10) / 1000}`;
  if (typeof value === "string") return value.toUpperCase();
  return (kind === "route" ? ROUTE_WORDS[value ? "on" : "off"] : wordFor(kind, value)).toUpperCase();
}

/** `Advance Approach` */
export function aspectWord(aspect: string): string {
  return aspect.replace(/\b\w/g, (first) => first.toUpperCase()).replaceAll("-", " ");
}

export function isOn(value: Setting): boolean {
  return value !== false && value !== 0 && value !== "closed" && value !== "off";
}

/**
 * The value that a payload gives, or nothing for a word that is not one of ours. A signal's is false to hold it and
 * true to release it, since only the track decides its aspect.
 */
export function readBrokerWord(kind: ThingKind, text: unknown, own: Words = {}): Setting | undefined {
  const word = asWord(text) ?? "";
  if (kind === "signal") return HOLD.test(word) ? word.endsWith("unheld") : undefined;
  const intensity = kind === "light" ? Number(INTENSITY.exec(word)?.[1]) : NaN;
  if (intensity <= 1) return levelOf(intensity);
  return twoStatesOf(kind).find((state) => asWord(brokerWord(kind, state, own)) === word);
}

/** On, then off. */
export function twoStatesOf(kind: ThingKind): Setting[] {
  return [true, false].map((on) => (kind === "turnout" || kind === "power" ? wordFor(kind, on) : on));
}

function levelOf(intensity: number): Setting {
  const level = Math.round(intensity * 1000) / 10;
  // To a light, the number 1 means fully on.
  return level === 1 ? 1.1 : level > 0 && level;
}
