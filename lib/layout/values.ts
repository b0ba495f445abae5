/** The words of the layout model. The editor uses this file too. */

export const THING_KINDS = ["sensor", "turnout", "light", "power", "route", "signal", "locomotive"] as const;
export type ThingKind = (typeof THING_KINDS)[number];

export type Position = "thrown" | "closed";
export type PowerState = "on" | "off" | "idle";

/** From the most restrictive to the least. */
export const ASPECTS = [
  "stop",
  "restricting",
  "diverging-approach",
  "approach",
  "diverging-clear",
  "advance-approach",
  "clear",
] as const;
export type Aspect = (typeof ASPECTS)[number];

/** A value that a thing can be set to. A number is the level of a light that dims, up to 100. */
export type Setting = boolean | number | Position | PowerState | Aspect;

export const DIRECTIONS = ["forward", "reverse"] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** What a train is doing. `trains/states.ts` says what each word means, and what leads from one to the next. */
export type TrainCondition = "unplaced" | "standing" | "by-hand" | "waiting" | "running" | "interrupted" | "lost";

/** The value of a locomotive. Its motion is known only while the layout has acquired it. */
export interface TrainState {
  readonly acquired: boolean;
  /** 0 stops, 1 stops at once, and 2 to 127 move. */
  readonly speed: number | null;
  readonly percent: number | null;
  readonly direction: Direction | null;
  readonly functions: Readonly<Record<number, boolean>>;
  /** The name of the block that the head of its train is in, whoever drives it. It has none until it is placed. */
  readonly block: string | null;
  /** The name of the block that it was told to go to, until it is there or the drive is ended. */
  readonly destination: string | null;
  readonly state: TrainCondition;
  /** Why it stands, when it is waiting, interrupted or lost, or the guard has stopped it. */
  readonly why: string | null;
}

/** What a thing is now. `null` is unknown. */
export type Value = Setting | TrainState | "moving" | null;

/** Why a value is reported: it `changed` while we watched, it was `found` by asking, or it is `lost` and now unknown. */
export type Cause = "changed" | "found" | "lost";

/** One thing at one moment. */
export interface ThingReport {
  readonly id: string;
  readonly kind: ThingKind;
  readonly name: string;
  readonly value: Value;
  readonly cause: Cause;
  /** What it was last told to be, by anyone, or `null` if it has been told nothing. */
  readonly commanded: Setting | null;
  /** It has come to rest at a new value while we watched. Only such a report is safe to turn into a move. */
  readonly isChange: boolean;
  /** Why a signal is at stop, or what a route that is not simply set or free is doing. */
  readonly why?: string;
  /** What the user calls the aspect that a signal shows, if that has a name of its own. */
  readonly aspectName?: string;
  /** The names of the routes that lock this block or turnout. */
  readonly lockedBy?: readonly string[];
  /** Why a block counts as occupied though its detector reports nothing. */
  readonly held?: string;
}

/** Whether the value is one that a thing rests at. */
export function isSettled(value: Value): value is Setting | TrainState {
  return value !== null && value !== "moving";
}

export function isTrainState(value: Value): value is TrainState {
  return typeof value === "object" && value !== null;
}

export function opposite(position: Position): Position {
  return position === "thrown" ? "closed" : "thrown";
}

export function otherWay(direction: Direction): Direction {
  return direction === "forward" ? "reverse" : "forward";
}
