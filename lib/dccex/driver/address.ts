/** Reads where on a DCC-EX command station a thing of the layout is. The editor runs this file too. */
import { LAST_LONG_ADDRESS, readSignalAddress } from "../../core/dcc/addresses";
import { badInput } from "../../core/errors";
import { isBlank, readChoice, readInteger } from "../../core/values";
import { readTurnoutHead, type TurnoutHead } from "../../layout/interlocking/turnout-head";
import type { SignalSettings, ThingSettings } from "../../layout/settings/thing-settings";
import type { Aspect } from "../../layout/values";
import { TRACKS } from "../messages/commands";
import type { PointKind } from "../points";

export const STATION_IDS = { min: 0, max: 32767 };
/** The station cannot send to the last four of DCC's addresses. */
export const STATION_ACCESSORIES = { min: 1, max: 2044 };
const ASPECT_NUMBERS = { min: 0, max: 255 };

export type SignalOutput =
  | { readonly form: "dcc"; readonly address: number; readonly numbers: ReadonlyMap<Aspect, number> }
  | { readonly form: "turnouts"; readonly head: TurnoutHead };

export type DccExAddress =
  | { readonly form: PointKind; readonly id: number }
  /** With no letter, all tracks. */
  | { readonly form: "power"; readonly track: string }
  | SignalOutput;

/** Throws at the first wrong value. */
export function readDccExAddress(thing: ThingSettings): DccExAddress {
  const { kind, saved } = thing;
  switch (kind) {
    case "power":
      return { form: kind, track: isBlank(saved.track) ? "" : readChoice("track", saved.track, TRACKS) };
    case "sensor":
      return { form: kind, id: readInteger("address", saved.address, STATION_IDS) };
    case "turnout":
    case "light":
      if (kind === "turnout" && typeof thing.feedback === "string")
        throw badInput("feedback", thing.feedback, "sensors, since DCC-EX reports no contacts");
      return isBlank(saved.stationId)
        ? { form: "accessory", id: readInteger("address", saved.address, STATION_ACCESSORIES) }
        : { form: "turnout", id: readInteger("id in the station", saved.stationId, STATION_IDS) };
    case "signal":
      return readSignalOutput(thing);
    default:
      throw badInput("kind", kind, "sensor, turnout, light, power or signal on DCC-EX");
  }
}

export function readLocoAddress({ saved }: Pick<ThingSettings, "saved">): number {
  return readInteger("address", saved.address, { min: 1, max: LAST_LONG_ADDRESS });
}

function readSignalOutput(signal: SignalSettings): SignalOutput {
  const { output, aspects, saved } = signal;
  if (output === "turnouts") {
    const head = readTurnoutHead(signal);
    for (const address of head.addresses) readInteger("address", address, STATION_ACCESSORIES);
    return { form: output, head };
  }
  if (output !== "dcc") throw badInput("output", output, "dcc or turnouts on DCC-EX");
  const address = readSignalAddress(readInteger("address", saved.address, STATION_ACCESSORIES));
  if (aspects.size === 0) throw badInput("aspects", saved.aspects, "a number for each aspect");
  const numbers = [...aspects].map(
    ([aspect, value]) => [aspect, readInteger(`number for ${aspect}`, value, ASPECT_NUMBERS)] as const,
  );
  return { form: output, address, numbers: new Map(numbers) };
}

/** What the sidebar calls a point. A turnout of the station is `T5`, which tells it from the accessory address `5`. */
export function itemId(kind: PointKind, id: number): string {
  return kind === "turnout" ? `T${id}` : String(id);
}

export function readItemId(id: string): { isDefined: boolean; number: number } {
  return { isDefined: id.startsWith("T"), number: Number(id.replace(/^T/, "")) };
}
