/** Reads which LCC events stand for a thing of the layout. The editor runs this file too. */
import { ACCESSORIES, readSignalAddress, LAST_LONG_ADDRESS, SENSORS } from "../../core/dcc/addresses";
import { badInput } from "../../core/errors";
import { isBlank, readInteger } from "../../core/values";
import { readTurnoutHead, type TurnoutHead } from "../../layout/interlocking/turnout-head";
import type { SignalSettings, ThingSettings } from "../../layout/settings/thing-settings";
import type { Aspect } from "../../layout/values";
import type { EventPair } from "../events/event-pair";
import { readEvent } from "../events/well-known";
import type { EventId } from "../ids";

const LOCOMOTIVES = { min: 1, max: LAST_LONG_ADDRESS };

export type OpenLcbAddress =
  /** `on` is active, thrown or lit. Each of the `contacts` is on while the turnout is at that end. */
  | {
      readonly form: "pair";
      readonly pair: EventPair;
      readonly contacts?: { readonly thrown: EventPair; readonly closed?: EventPair };
    }
  | { readonly form: "power" }
  | { readonly form: "train"; readonly address: number }
  | { readonly form: "aspect events"; readonly events: ReadonlyMap<Aspect, EventId> }
  | { readonly form: "turnout head"; readonly head: TurnoutHead };

const named = (name: string): EventId => readEvent("event", name);

/** The well-known events of a DCC accessory. */
export function turnoutEvents(address: number): EventPair {
  return { on: named(`turnout ${address} thrown`), off: named(`turnout ${address} closed`) };
}

/** A thing has `event` and `offEvent`, or else `address`, a DCC number. Throws at the first wrong value. */
export function readOpenLcbAddress(thing: ThingSettings): OpenLcbAddress {
  if (thing.kind === "power") return { form: "power" };
  if (thing.kind === "locomotive") return { form: "train", address: readTrainAddress(thing) };
  if (thing.kind === "signal") return readSignalOutput(thing);
  if (thing.kind === "route") throw badInput("kind", thing.kind, "one that LCC has: a route is on no bus");
  const { event, offEvent, address } = thing.saved;
  const contacts = thing.kind === "turnout" && typeof thing.feedback === "string" ? thing.feedback : undefined;
  if (isBlank(event) && isBlank(offEvent) && isBlank(address)) {
    throw badInput("event", undefined, "Learn in the layout's form, or give a DCC address");
  }
  if (!isBlank(event) || !isBlank(offEvent)) {
    const pair = { on: readEvent("event", event), off: readEvent("off event", offEvent) };
    if (pair.on === pair.off) throw badInput("off event", offEvent, "another event than the first");
    if (contacts) throw badInput("feedback", contacts, "sensors, since only a turnout with a DCC address has contacts");
    return { form: "pair", pair };
  }
  const number = readInteger("address", address, thing.kind === "sensor" ? SENSORS : ACCESSORIES);
  const activeOrNot = (name: string): EventPair => ({ on: named(`${name} active`), off: named(`${name} inactive`) });
  if (thing.kind === "sensor") return { form: "pair", pair: activeOrNot(`sensor ${number}`) };
  const pair = turnoutEvents(number);
  // A light on an accessory decoder is lit when closed, as in JMRI.
  if (thing.kind === "light") return { form: "pair", pair: { on: pair.off, off: pair.on } };
  if (!contacts) return { form: "pair", pair };
  const thrown = activeOrNot(`turnout ${number} thrown feedback`);
  const closed = contacts === "twoContacts" ? activeOrNot(`turnout ${number} closed feedback`) : undefined;
  return { form: "pair", pair, contacts: { thrown, closed } };
}

/** The DCC address by which a locomotive is searched for. */
export function readTrainAddress({ saved }: ThingSettings): number {
  return readInteger("address", saved.address, LOCOMOTIVES);
}

function readSignalOutput(signal: SignalSettings): OpenLcbAddress {
  const { output, aspects, saved } = signal;
  if (output === "turnouts") return { form: "turnout head", head: readTurnoutHead(signal) };
  if (output !== "events" && output !== "dcc") throw badInput("output", output, "events, dcc or turnouts on LCC");
  if (aspects.size === 0) {
    throw badInput("aspects", saved.aspects, `${output === "dcc" ? "a number" : "an event"} for each aspect`);
  }
  const eventFor = (aspect: Aspect, value: unknown): EventId => {
    if (output === "events") return readEvent(`event for ${aspect}`, value);
    const number = readInteger(`number for ${aspect}`, value, { min: 0, max: 255 });
    return named(`signal ${readSignalAddress(saved.address)} aspect ${number}`);
  };
  const events = new Map([...aspects].map(([aspect, value]) => [aspect, eventFor(aspect, value)]));
  return { form: "aspect events", events };
}
