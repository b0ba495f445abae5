/** The words of events and alarms. The editor and the dashboard's pages use this file too. */
import type { Setting, ThingKind } from "../values";

export const EVENT_TYPES = [
  "entered",
  "left",
  "departed",
  "arrived",
  "waiting",
  "command",
  "refused",
  "alarm",
  "cleared",
] as const;
export type EventType = (typeof EVENT_TYPES)[number];

/** Who gave a command. */
export interface Commander {
  readonly kind: "flow" | "panel" | "sidebar" | "phone" | "mqtt" | "bus" | "program";
  /** The id of the node that passed the command on. */
  readonly id?: string;
  /** The name of that node, or of the phone. */
  readonly name?: string;
}

export function commander(kind: Commander["kind"], { id, name }: { id: string; name: string }): Commander {
  return name === "" ? { kind, id } : { kind, id, name };
}

export interface NamedTrain {
  readonly id: string;
  readonly name: string;
}

export interface NamedThing extends NamedTrain {
  readonly kind: ThingKind;
}

/** One thing that happened on the layout. */
export interface LayoutEvent {
  readonly type: EventType;
  /** A whole sentence: "Express entered Back straight". */
  readonly text: string;
  /** As `Date.toISOString` writes it. */
  readonly time: string;
  /** The time on the layout's fast clock, if it has one that knows the time. */
  readonly clock?: string;
  readonly train?: NamedTrain;
  readonly thing?: NamedThing;
  /** Who gave the command, or dismissed the alarm. */
  readonly by?: Commander;
  /** What the command asked of the thing. */
  readonly value?: Setting;
  /** Why a command was refused, or what kind of alarm it is. */
  readonly reason?: string;
}

export type AlarmReason =
  | "link-down"
  | "power-off"
  | "short"
  | "stuck"
  | "disturbed"
  | "not-saved"
  | "lost"
  | "overdue"
  | "astray"
  | "passed-signal"
  | "obstructed";

/** Something that is wrong now. */
export interface Alarm extends Pick<LayoutEvent, "text" | "time" | "train" | "thing"> {
  /** Each time that an alarm is raised it has a new id, so a late tap cannot act on the next one. */
  readonly id: string;
  readonly reason: AlarmReason;
  /** The ids of the things that show its place on a panel. */
  readonly places: readonly string[];
  /** The button that ends it, if there is something to do besides dismissing it. A `warning` is a question to ask first. */
  readonly action?: { readonly label: string; readonly warning?: string };
}
