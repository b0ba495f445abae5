/** What a rehearsal tells. The editor uses this file too. Times are the seconds that the railway has run. */
import { formatTime, toHourAndMinute, wrapToDay } from "../../clock/time-of-day";

/** From the gravest. */
export const FINDING_KINDS = ["deadlock", "way", "accident", "detection", "late", "note"] as const;

export interface Finding {
  readonly kind: (typeof FINDING_KINDS)[number];
  /** Whole sentences about the first time that it happened. */
  readonly text: string;
  readonly second: number;
  readonly times: number;
  /** The ids of things, and the `pieceKey` of track that has no block. */
  readonly places: readonly string[];
}

export interface TrainReport {
  readonly name: string;
  readonly arrivals: number;
  /** Unbroken parts of its line in the graph, each as second, centimetres, second, centimetres and so on. */
  readonly lines: readonly (readonly number[])[];
}

export interface Report {
  /** It is `settled` when no train would ever move again, and `limit` when it has taken too long or gone wrong too often. */
  readonly ending: "complete" | "settled" | "cancelled" | "limit";
  readonly seconds: number;
  readonly clock: RehearsalClock;
  /** How many faults were added. */
  readonly mishaps: number;
  readonly findings: readonly Finding[];
  readonly trains: readonly TrainReport[];
  /** The middle of each block along the graph's axis, in centimetres. */
  readonly blocks: readonly { readonly name: string; readonly at: number; readonly isStop: boolean }[];
}

export interface RehearsalClock {
  /** The minutes since midnight at the start. */
  readonly time: number;
  readonly rate: number;
}

/** How far a rehearsal has come, from 0 to 1. It has a report once it has ended. */
export interface Progress {
  readonly progress: number;
  readonly report?: Report | undefined;
}

/** What the clock shows when the railway has run for this long. */
export function timeAt({ time, rate }: RehearsalClock, second: number): string {
  return formatTime(toHourAndMinute(wrapToDay(Math.floor(time + (second * rate) / 60 + 1e-6))));
}

export function pieceKey(plan: { readonly id: string }, piece: { readonly points: readonly unknown[] }): string {
  return `${plan.id} ${piece.points.join()}`;
}
