/** A train is in exactly one state, and only the table below leads from one to another. */
import type { SignalboxError } from "../../core/errors";
import type { TrainCondition } from "../values";
import type { Journey, Pace } from "./driving/journey";

/** Someone waits for the train to arrive. */
export interface Order {
  /** When its way becomes unknown the train stops. With this, it goes on once the way is known again. */
  readonly goesOnByItself: boolean;
  finish(error?: SignalboxError): void;
}

/** Where a train has been told to go. It outlasts the order, so that the train can be resumed. */
export interface Trip {
  readonly block: string;
  readonly pace: Pace;
  /** Who may send it on again after a deploy or a restart. Nobody may, once a person or a fault has stopped it. */
  owner: string | undefined;
  order: Order | undefined;
}

/** Something that a person has to look at. */
export interface Trouble {
  readonly reason: "lost" | "overdue" | "astray" | "obstructed";
  readonly words: string;
  readonly block: string;
}

/** What each state carries. */
interface Data extends Record<TrainCondition, object> {
  /** It is not on a plan. */
  unplaced: { readonly trip?: undefined };
  /** It is placed, and has no order. */
  standing: { readonly trip?: undefined };
  /** A person or a flow gives its speed. */
  "by-hand": { readonly trip?: undefined };
  /** It has an order, and its journey says what it waits for. */
  waiting: { readonly trip: Trip; readonly journey: Journey };
  running: { readonly trip: Trip; readonly journey: Journey };
  /** It was stopped on its way. */
  interrupted: { readonly trip: Trip; readonly why: string; readonly trouble?: Trouble | undefined };
  /** No detector sees it where it should be. */
  lost: { readonly trip: Trip | undefined; readonly trouble: Trouble };
}

export type Status = { [S in TrainCondition]: { readonly state: S } & Data[S] }[TrainCondition];

const IN_SIGHT = ["standing", "by-hand", "waiting", "running", "interrupted"] as const;

const TRANSITIONS = {
  placed: { from: ["unplaced"], to: "standing" },
  removed: { from: [...IN_SIGHT, "lost"], to: "unplaced" },
  ordered: { from: IN_SIGHT, to: "waiting" },
  started: { from: ["waiting"], to: "running" },
  held: { from: ["running"], to: "waiting" },
  arrived: { from: ["waiting", "running"], to: "standing" },
  /** By a person, a deploy or a fault. */
  stopped: { from: ["waiting", "running", "interrupted"], to: "interrupted" },
  /** By another command, which makes it forget its destination. */
  cancelled: { from: ["waiting", "running", "interrupted"], to: "standing" },
  driven: { from: ["standing"], to: "by-hand" },
  cameToRest: { from: ["by-hand"], to: "standing" },
  vanished: { from: [...IN_SIGHT, "lost"], to: "lost" },
  found: { from: ["lost"], to: "standing" },
  /** It has shown up again, or the layout has started again, and it still has a destination. */
  foundOnItsWay: { from: ["lost", "unplaced"], to: "interrupted" },
} as const satisfies Record<string, { from: readonly TrainCondition[]; to: TrainCondition }>;

export type TrainEvent = keyof typeof TRANSITIONS;
export type DataAfter<E extends TrainEvent> = Data[(typeof TRANSITIONS)[E]["to"]];

/** An event that means nothing in the present state changes nothing. */
export function after<E extends TrainEvent>(status: Status, event: E, data: DataAfter<E>): Status {
  const { from, to }: { from: readonly TrainCondition[]; to: TrainCondition } = TRANSITIONS[event];
  return from.includes(status.state) ? ({ ...data, state: to } as Status) : status;
}
