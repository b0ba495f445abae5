/** The words of the layout model. The editor uses this file too. */

export const THING_KINDS = ["sensor", "turnout", "light", "power"] as const;
export type ThingKind = (typeof THING_KINDS)[number];

export type Position = "thrown" | "closed";
export type PowerState = "on" | "off" | "idle";

/** A value that a thing can be set to. A number is the level of a light that dims, up to 100. */
export type Setting = boolean | number | Position | PowerState;

/** What a thing is now. `null` is unknown. */
export type Value = Setting | "moving" | null;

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
}

/** Whether the value is one that a thing rests at. */
export function isSettled(value: Value): value is Setting {
  return value !== null && value !== "moving";
}

export function opposite(position: Position): Position {
  return position === "thrown" ? "closed" : "thrown";
}
