/** The way that a message has come: what was heard or sent on a bus, and what that led to. */

/** A trail stops growing here, and each further step counts as a lap, even if nothing ever repeats. */
const LONGEST_TRAIL = 64;
export const MAX_LAPS = 1024;
export const LAP_WINDOW_MS = 10_000;

export interface Step {
  /** Stands for the connection on which it was heard or sent. */
  readonly place: object;
  readonly subject: string;
  /** How long the flow held the message between the step before and this one. */
  readonly heldMs: number;
}

export interface Trail {
  /** Oldest first. Of a step that was repeated, only the latest is kept. */
  readonly steps: readonly Step[];
  /** Shared by all that follows from one first step. */
  readonly laps: { count: number; since: number };
}

/** The part of a trail that leads from a step round to the same step again. */
export interface Lap {
  readonly longestHoldMs: number;
  /** It went by way of another connection. */
  readonly crossed: boolean;
}

export function startTrail(place: object, subject: string): Trail {
  return { steps: [{ place, subject, heldMs: 0 }], laps: { count: 0, since: -Infinity } };
}

/** The lap that `next` would complete, if any. */
export function findLap({ steps }: Trail, next: Step): Lap | undefined {
  const start = steps.findIndex((step) => isSame(step, next));
  if (start < 0) return undefined;
  const lap = [...steps.slice(start + 1), next];
  const longestHoldMs = Math.max(...lap.map(({ heldMs }) => heldMs));
  return { longestHoldMs, crossed: lap.some(({ place }) => place !== next.place) };
}

export function extendTrail({ steps, laps }: Trail, next: Step, now: number): Trail {
  const kept = steps.filter((step) => !isSame(step, next)).slice(1 - LONGEST_TRAIL);
  if (kept.length < steps.length) {
    if (now - laps.since >= LAP_WINDOW_MS) Object.assign(laps, { count: 0, since: now });
    laps.count++;
  }
  return { steps: [...kept, next], laps };
}

function isSame(a: Step, b: Step): boolean {
  return a.place === b.place && a.subject === b.subject;
}
