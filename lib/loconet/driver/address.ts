/** Reads where on LocoNet a thing of the layout is. The editor runs this file too. */
import { ACCESSORIES, readSignalAddress, SENSORS } from "../../core/dcc/addresses";
import { badInput } from "../../core/errors";
import { readInteger } from "../../core/values";
import { readTurnoutHead, type TurnoutHead } from "../../layout/interlocking/turnout-head";
import type { SignalSettings, ThingSettings } from "../../layout/settings/thing-settings";
import type { Aspect } from "../../layout/values";
import { LOCO_ADDRESSES } from "../throttle/choices";

const ASPECT_NUMBERS = { min: 0, max: 255 };

export type SignalOutput =
  | { readonly form: "dcc"; readonly address: number; readonly numbers: ReadonlyMap<Aspect, number> }
  /** The first of the head's two addresses. */
  | { readonly form: "se8c"; readonly address: number }
  | { readonly form: "turnouts"; readonly head: TurnoutHead };

export type LocoNetAddress =
  | { readonly form: "sensor" | "light"; readonly address: number }
  | { readonly form: "turnout"; readonly address: number; readonly contacts: 1 | 2 | undefined }
  | { readonly form: "power" }
  | SignalOutput;

/** Throws at the first wrong value. */
export function readLocoNetAddress(thing: ThingSettings): LocoNetAddress {
  const { kind, saved } = thing;
  switch (kind) {
    case "power":
      return { form: kind };
    case "sensor":
    case "light":
      return { form: kind, address: readInteger("address", saved.address, kind === "sensor" ? SENSORS : ACCESSORIES) };
    case "turnout": {
      const contacts = thing.feedback === "oneContact" ? 1 : thing.feedback === "twoContacts" ? 2 : undefined;
      return { form: kind, address: readInteger("address", saved.address, ACCESSORIES), contacts };
    }
    case "signal":
      return readSignalOutput(thing);
    default:
      throw badInput("kind", kind, "sensor, turnout, light, power or signal on LocoNet");
  }
}

export function readLocoAddress({ saved }: ThingSettings): number {
  return readInteger("address", saved.address, LOCO_ADDRESSES);
}

function readSignalOutput(signal: SignalSettings): SignalOutput {
  const { output, aspects, saved } = signal;
  if (output === "turnouts") return { form: output, head: readTurnoutHead(signal) };
  if (output === "se8c") {
    return { form: output, address: readInteger("address", saved.address, { min: 1, max: ACCESSORIES.max - 1 }) };
  }
  if (output !== "dcc") throw badInput("output", output, "dcc, se8c or turnouts on LocoNet");
  const address = readSignalAddress(saved.address);
  if (aspects.size === 0) throw badInput("aspects", saved.aspects, "a number for each aspect");
  const numbers = [...aspects].map(
    ([aspect, value]) => [aspect, readInteger(`number for ${aspect}`, value, ASPECT_NUMBERS)] as const,
  );
  return { form: output, address, numbers: new Map(numbers) };
}
