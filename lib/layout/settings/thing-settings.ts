/** Reads one thing as a layout saves it. The editor runs this file too. */
import { MAX_SPREAD_MINUTES } from "../../clock/schedule";
import { readWindows, type Window } from "../../clock/windows";
import { LAST_FUNCTION } from "../../core/dcc/functions";
import { badInput, SignalboxError } from "../../core/errors";
import {
  isBlank,
  isRecord,
  readChoice,
  readInteger,
  readNumber,
  readOnOff,
  readText,
  unlessBlank,
  type Range,
} from "../../core/values";
import { THING_KINDS, type ThingKind } from "../values";
import { readId, readIds, readOptionalId } from "./ids";
import { readLength } from "./lengths";
import { readThingName } from "./thing-names";
import { readRoute, readSignal, type RouteDetails, type SignalDetails } from "./track-settings";

export const FUNCTIONS = { min: 0, max: LAST_FUNCTION };
export const DETECTS = ["track", "spot", "other"] as const;
const ZONES = { min: 1, max: 4096 };
const PERCENT = { min: 1, max: 100 };
const USUAL_STOP_SHORT = 10;
const SECONDS = { min: 0, max: 3600 };

/** A thing as it stands in the flow file. */
export type SavedThing = Readonly<Record<string, unknown>>;

interface Common<K extends ThingKind> {
  readonly id: string;
  readonly kind: K;
  readonly name: string;
  /** The name of its driver, or `undefined` for a virtual thing. */
  readonly on: string | undefined;
  readonly inverted: boolean;
  /** A driver reads the address from here, since only it knows what one looks like. */
  readonly saved: SavedThing;
}

export interface SensorSettings extends Common<"sensor"> {
  readonly onDelay: number;
  readonly offDelay: number;
  readonly assumeClear: boolean;
  /** A virtual sensor is unknown until it is first set, and not off. */
  readonly startsUnknown: boolean;
  /** The seconds for which a train that must stop in this block crawls on, once its head is in. */
  readonly stopAfter: number | undefined;
  /**
   * A `track` detector needs track power, a `spot` sensor proves only an arrival, and `other` is a button or a contact.
   * With none given, a sensor that is used as a block is a track detector.
   */
  readonly detects: (typeof DETECTS)[number] | undefined;
  /** The seconds that a train may take to run through this block. */
  readonly timeLimit: number | undefined;
  /** In centimetres: the length of the block, and how far before its end a train stops. */
  readonly length: number | undefined;
  readonly stopShort: number;
  /** The sensors at which trains stop: at the end that leads to the block `stopTowards`, and at the other end. */
  readonly stopSensor: string | undefined;
  readonly otherStopSensor: string | undefined;
  readonly stopTowards: string | undefined;
  /** In percent of full speed. */
  readonly speedLimit: number | undefined;
  /** Trains that drive themselves run through this block only in the direction of that one. */
  readonly onlyTowards: string | undefined;
  /** The transponding zone that covers this block. */
  readonly zone: number | undefined;
}

/** The sensors that are active when a turnout is at each end. One of them is enough. */
export interface FeedbackSensors {
  readonly thrown: string | undefined;
  readonly closed: string | undefined;
}

export interface TurnoutSettings extends Common<"turnout"> {
  readonly feedback: "oneContact" | "twoContacts" | FeedbackSensors | undefined;
  readonly moveSeconds: number;
  readonly guard: readonly string[];
  /** Another turnout that always moves with this one, as the far end of a crossover does. */
  readonly secondMotor: string | undefined;
  /** The second motor is closed when this one is thrown. */
  readonly secondOpposite: boolean;
  /** In percent of full speed, while it is thrown. */
  readonly speedLimit: number | undefined;
}

export interface LightSettings extends Common<"light"> {
  readonly times: readonly Window[];
  readonly spread: number;
}

export type PowerSettings = Common<"power">;

export type RouteSettings = Common<"route"> & RouteDetails;
export type SignalSettings = Common<"signal"> & SignalDetails;

export interface LocomotiveSettings extends Common<"locomotive"> {
  /** What each function does, by its number. */
  readonly functions: ReadonlyMap<number, string>;
  /** The functions that are on only while their button is held, such as a horn. */
  readonly momentary: readonly number[];
  /** Of its whole train, in centimetres. */
  readonly length?: number | undefined;
  /** The blocks that it never drives itself into. */
  readonly keepsOutOf?: readonly string[];
}

export type ThingSettings =
  | SensorSettings
  | TurnoutSettings
  | LightSettings
  | PowerSettings
  | RouteSettings
  | SignalSettings
  | LocomotiveSettings;

/** Throws at the first wrong value. Settings that it does not know are left for the driver, or ignored. */
export function readThing(saved: unknown): ThingSettings {
  if (!isRecord(saved)) throw badInput("thing", saved, "an object with an id, a kind and a name");
  const flag = (name: string): boolean => !isBlank(saved[name]) && readOnOff(name, saved[name]);
  const seconds = (name: string): number => (isBlank(saved[name]) ? 0 : readNumber(name, saved[name], SECONDS));
  const optional = (name: string, range: Range): number | undefined =>
    isBlank(saved[name]) ? undefined : readNumber(name, saved[name], range);
  const kind = readChoice("kind", saved.kind, THING_KINDS);
  const on = isBlank(saved.on) ? undefined : readText("connection", saved.on);
  const inverted = flag("inverted") && on !== undefined;
  // Spread last: in Node 20 an object that starts with a spread and then gains keys is ten times slower to make and read.
  const common = { id: readId("id", saved.id), name: readThingName(saved.name), on, inverted, saved };
  switch (kind) {
    case "sensor":
      return {
        kind,
        onDelay: seconds("onDelay"),
        offDelay: seconds("offDelay"),
        assumeClear: flag("assumeClear") && on !== undefined,
        startsUnknown: flag("startsUnknown") && on === undefined,
        stopAfter: optional("stopAfter", SECONDS),
        detects: isBlank(saved.detects) ? undefined : readChoice("detects", saved.detects, DETECTS),
        timeLimit: optional("timeLimit", SECONDS),
        speedLimit: optional("speedLimit", PERCENT),
        length: readLength("length", saved.length, 1),
        stopShort: readLength("stopShort", saved.stopShort, 0) ?? USUAL_STOP_SHORT,
        onlyTowards: readNeighbour("one-way direction", saved.onlyTowards, common.id),
        ...readStopSensors(saved, common.id),
        zone: isBlank(saved.zone) ? undefined : readInteger("zone", saved.zone, ZONES),
        ...common,
      };
    case "turnout":
      return {
        kind,
        feedback: readFeedback(saved.feedback, on),
        moveSeconds: seconds("moveSeconds"),
        guard: readIds("guard", saved.guard),
        secondMotor: readSecondMotor(saved.secondMotor, common.id),
        secondOpposite: flag("secondOpposite"),
        speedLimit: optional("speedLimit", PERCENT),
        ...common,
      };
    case "light": {
      const spread = isBlank(saved.spread)
        ? 0
        : readInteger("spread", saved.spread, { min: 0, max: MAX_SPREAD_MINUTES });
      return { kind, times: readWindows("times", saved.times), spread, ...common };
    }
    case "power":
      return { kind, ...common };
    case "locomotive":
      return {
        kind,
        length: readLength("length", saved.length, 1),
        keepsOutOf: readIds("blocks to keep out of", saved.keepsOutOf),
        ...readFunctions(saved),
        ...common,
      };
    case "route":
      return { kind, ...readRoute(saved), ...common, on: undefined };
    case "signal": {
      const details = readSignal(saved, on);
      return { kind, ...details, ...common, on: details.output && on };
    }
  }
}

function readFunctions(saved: SavedThing): Pick<LocomotiveSettings, "functions" | "momentary"> {
  const [labels, momentary] = [unlessBlank(saved.functions, {}), unlessBlank(saved.momentary, [])];
  if (!isRecord(labels)) throw badInput("functions", labels, "an object with a label for each function's number");
  if (!Array.isArray(momentary)) throw badInput("momentary functions", momentary, "a list of numbers");
  const readFunction = (number: unknown): number => readInteger("function", number, FUNCTIONS);
  const named = Object.entries(labels).filter(([, label]) => !isBlank(label));
  return {
    functions: new Map(named.map(([number, label]) => [readFunction(number), readThingName(label)])),
    momentary: [...new Set(momentary.map(readFunction))],
  };
}

function readNeighbour(what: string, value: unknown, own: string): string | undefined {
  const id = readOptionalId(what, value);
  if (id === own) throw new SignalboxError("bad-input", `Its ${what} cannot be itself: choose another sensor`);
  return id;
}

function readStopSensors(
  saved: SavedThing,
  own: string,
): Pick<SensorSettings, "stopSensor" | "otherStopSensor" | "stopTowards"> {
  const stopSensor = readNeighbour("stop sensor", saved.stopSensor, own);
  const otherStopSensor = readNeighbour("other stop sensor", saved.otherStopSensor, own);
  const stopTowards = readNeighbour("stop direction", saved.stopTowards, own);
  if (stopTowards === undefined && (stopSensor ?? otherStopSensor) !== undefined)
    throw new SignalboxError("bad-input", "It has a stop sensor: choose the next block, to say at which end that is");
  return { stopSensor, otherStopSensor, stopTowards };
}

function readSecondMotor(value: unknown, own: string): string | undefined {
  const id = readOptionalId("second motor", value);
  if (id === own) throw new SignalboxError("bad-input", "It cannot be its own second motor: choose another turnout");
  return id;
}

function readFeedback(value: unknown, on: string | undefined): TurnoutSettings["feedback"] {
  if (isBlank(value)) return undefined;
  if (isRecord(value)) {
    const [thrown, closed] = [readOptionalId("feedback", value.thrown), readOptionalId("feedback", value.closed)];
    if (thrown !== undefined && thrown === closed) throw badInput("feedback", value, "a different sensor for each end");
    return (thrown ?? closed) === undefined ? undefined : { thrown, closed };
  }
  if (on === undefined) throw badInput("feedback", value, "sensors, since a virtual turnout has no contacts");
  return readChoice("feedback", value, ["oneContact", "twoContacts"] as const);
}
