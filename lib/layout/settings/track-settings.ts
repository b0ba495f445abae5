/** Reads the settings of routes and signals. The editor runs this file too. */
import { badInput, SignalboxError } from "../../core/errors";
import { isBlank, isRecord, readChoice, readNumber, readOnOff } from "../../core/values";
import { readPosition } from "../read-value";
import { ASPECTS, type Aspect, type Position } from "../values";
import { MAX_REFERENCES, readId, readIds, readOptionalId } from "./ids";
import { readThingName } from "./thing-names";

export const SIGNAL_OUTPUTS = ["dcc", "se8c", "turnouts", "events", "mqtt"] as const;
export const MAX_PATHS = 100;
/** What a path may show in place of the usual aspect: `clear` or `restricting` whatever comes next, or a `repeat` of that. */
export const PATH_SHOWS = ["clear", "repeat", "restricting"] as const;
/** A signal with neither role is a main signal. */
export const SIGNAL_ROLES = ["distant", "shunting"] as const;

/** Some track, with how its turnouts must stand. */
export interface Stretch {
  readonly turnouts: ReadonlyMap<string, Position>;
  /** In the order of travel. */
  readonly blocks: readonly string[];
}

export interface RouteDetails extends Stretch {
  /** Seconds between one turnout and the next. */
  readonly spacing: number;
  /** The sensor of a push button that sets the route. */
  readonly button: string | undefined;
  /** The signal or block at each end, for a route that follows from the drawing. */
  readonly from: string | undefined;
  readonly to: string | undefined;
}

export interface SignalPath extends Stretch {
  readonly next: string | undefined;
  /** A second head at the next signal. The better of the two counts. */
  readonly nextHead: string | undefined;
  readonly route: string | undefined;
  /** Sensors that must be active, such as a dispatcher's lever. */
  readonly active: readonly string[];
  readonly shows: (typeof PATH_SHOWS)[number] | undefined;
  /** The signal shows nothing better than approach. */
  readonly slow: boolean;
  /** Unless the path says otherwise, it diverges if one of its turnouts is thrown. */
  readonly diverging: boolean;
}

export interface SignalDetails {
  readonly paths: readonly SignalPath[];
  readonly output: (typeof SIGNAL_OUTPUTS)[number] | undefined;
  /** What the output needs for each aspect that the head has. Its driver reads the values. */
  readonly aspects: ReadonlyMap<Aspect, unknown>;
  /** What the user calls them, such as "Hp 0". Flows and other programs still get our words. */
  readonly aspectNames: ReadonlyMap<Aspect, string>;
  readonly role: (typeof SIGNAL_ROLES)[number] | undefined;
}

export function readRoute(saved: Readonly<Record<string, unknown>>): RouteDetails {
  const spacing = isBlank(saved.spacing) ? 0 : readNumber("spacing", saved.spacing, { min: 0, max: 60 });
  const [from, to] = [readOptionalId("from", saved.from), readOptionalId("to", saved.to)];
  if (from !== undefined && saved.blocks === undefined)
    throw new SignalboxError("not-found", "The drawing no longer has its way: draw that again, or delete the route");
  return { spacing, from, to, ...readStretch(saved), button: readOptionalId("button", saved.button) };
}

export function readSignal(saved: Readonly<Record<string, unknown>>, on: string | undefined): SignalDetails {
  const isUnwired = isBlank(saved.output) || saved.output === "none";
  const output = isUnwired ? undefined : readChoice("output", saved.output, SIGNAL_OUTPUTS);
  if (output && on === undefined) throw badInput("connection", on, "one for the signal's output, or no output");
  const paths = saved.paths ?? [];
  if (!Array.isArray(paths) || paths.length > MAX_PATHS)
    throw badInput("paths", paths, `a list of at most ${MAX_PATHS}`);
  const aspects = byAspect("aspects", saved.aspects, (value) => value);
  const role = isBlank(saved.role) ? undefined : readChoice("role", saved.role, SIGNAL_ROLES);
  // When nothing drives a distant signal any more, it is left at its warning.
  if (role === "distant" && aspects.has("approach") && !aspects.has("stop"))
    aspects.set("stop", aspects.get("approach"));
  if (aspects.size > 0 && !aspects.has("stop")) throw badInput("aspects", saved.aspects, "a list that has stop");
  return {
    paths: paths.map(readPath),
    output,
    aspects,
    aspectNames: byAspect("aspect names", saved.aspectNames, readThingName),
    role,
  };
}

function byAspect<T>(what: string, saved: unknown, read: (value: unknown) => T): Map<Aspect, T> {
  const given = entriesOf(what, saved).filter(([, value]) => !isBlank(value));
  return new Map(given.map(([aspect, value]) => [readChoice("aspect", aspect, ASPECTS), read(value)]));
}

export function readPath(saved: unknown): SignalPath {
  if (!isRecord(saved)) throw badInput("path", saved, "an object with turnouts and blocks");
  const way = readStretch(saved);
  return {
    next: readOptionalId("next signal", saved.next),
    nextHead: readOptionalId("next signal's second head", saved.nextHead),
    route: readOptionalId("route", saved.route),
    active: readIds("active sensors", saved.active),
    shows: isBlank(saved.shows) ? undefined : readChoice("shows", saved.shows, PATH_SHOWS),
    slow: !isBlank(saved.slow) && readOnOff("slow", saved.slow),
    diverging: isBlank(saved.diverging)
      ? [...way.turnouts.values()].includes("thrown")
      : readOnOff("diverging", saved.diverging),
    ...way,
  };
}

function readStretch(saved: Readonly<Record<string, unknown>>): Stretch {
  const turnouts = entriesOf("turnouts", saved.turnouts).map(
    ([id, position]) => [readId("turnout", id), readPosition("position", position)] as const,
  );
  return { turnouts: new Map(turnouts), blocks: readIds("blocks", saved.blocks) };
}

function entriesOf(what: string, value: unknown): [string, unknown][] {
  if (isBlank(value)) return [];
  if (!isRecord(value) || Object.keys(value).length > MAX_REFERENCES) {
    throw badInput(what, value, `an object with at most ${MAX_REFERENCES} entries`);
  }
  return Object.entries(value);
}
