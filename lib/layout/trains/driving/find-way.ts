/** Finds a train's way over the map, and the places on it where the train can wait without shutting others in. */
import type { SignalPath } from "../../settings/track-settings";
import { otherWay, type Direction } from "../../values";
import { agree, type Hop, type Leg } from "../following/track-map";

/** What a way costs, where each block costs 1. A train goes a long way round rather than reverse. */
export const COSTS = { thrown: 0.1, busy: 30, underWagons: 300, reversal: 1000, wrongWay: 3000 };

/** A hop, with the direction in which the locomotive runs over it. */
export interface Step {
  readonly hop: Hop;
  readonly direction: Direction;
}

export interface Start {
  readonly leg: Leg;
  readonly direction: Direction;
  readonly cost: number;
  /** The train will stand wholly in this leg before it goes on, so it can reverse there. */
  readonly mayReverse: boolean;
}

interface Reached extends Start {
  readonly via?: { readonly step: Step; readonly from: Reached };
  /** The last signal that the way has passed in this direction, with those of its paths that lead here. */
  readonly under?: { readonly signal: string; readonly paths: readonly Pick<SignalPath, "turnouts">[] } | undefined;
}

export interface Itinerary {
  readonly start: Start;
  readonly steps: readonly Step[];
}

/**
 * The cheapest way that the signals can give, by Dijkstra's method.
 * @param extraCost may be endless, for a hop that must not be taken.
 * @param hasRoom tells where the train is not too long to reverse.
 */
export function findWay(
  starts: readonly Start[],
  isGoal: (leg: Leg) => boolean,
  extraCost: (hop: Hop, blocks: readonly string[]) => number,
  pathsOf: (heads: readonly string[]) => readonly Pick<SignalPath, "turnouts">[],
  hasRoom: (leg: Leg) => boolean,
): Itinerary | undefined {
  const open: Reached[] = [...starts];
  const done = new Map<Leg, (string | undefined)[]>();
  for (let here = takeCheapest(open); here; here = takeCheapest(open)) {
    const { leg, direction, mayReverse } = here;
    if (isGoal(leg)) return wayTo(here);
    if (done.get(leg)?.includes(here.under?.signal)) continue;
    done.set(leg, [...(done.get(leg) ?? []), here.under?.signal]);
    const back = mayReverse && leg.turnouts.size === 0 && hasRoom(leg) ? leg.back.hops : [];
    for (const hop of [...leg.hops, ...back]) {
      const reverses = hop.from !== leg;
      const step = { hop, direction: reverses ? otherWay(direction) : direction };
      const blocks = reverses ? [...restOfRoute(leg), ...hop.blocks] : hop.blocks;
      const cost = here.cost + costOf(hop) + extraCost(hop, blocks) + (reverses ? COSTS.reversal : 0);
      const before = reverses ? undefined : here.under;
      const last = hop.signal === undefined ? before : { signal: hop.signal, paths: pathsOf(hop.heads) };
      const under = last && { ...last, paths: last.paths.filter(({ turnouts }) => agree(hop.turnouts, turnouts)) };
      if (cost < Infinity && under?.paths.length !== 0)
        open.push({ leg: hop.to, direction: step.direction, cost, mayReverse: true, via: { step, from: here }, under });
    }
  }
  return undefined;
}

/** The blocks from this leg to the next signal. A train that stops here needs them too, or its signal will not clear. */
export function restOfRoute(leg: Leg): string[] {
  const legs = new Set(leg.isSignalled ? [leg] : []);
  for (const { hops } of legs) {
    const [hop, branch] = hops;
    if (hop && !branch && hop.signal === undefined) legs.add(hop.to);
  }
  return [...legs].slice(1).map(({ block }) => block);
}

/** All that must be kept for a train to take this one of its steps. */
export function blocksFor(steps: readonly Step[], index: number): string[] {
  const [step, next] = [steps[index], steps[index + 1]];
  if (!step) return [];
  return [...step.hop.blocks, ...(next?.direction === step.direction ? [] : restOfRoute(step.hop.to))];
}

export function isOneWay(leg: Leg): boolean {
  return leg.isSignalled && !leg.back.isSignalled;
}

/**
 * Whether a train that stands at the end of this step leaves a way round for trains that come against it, as in a
 * passing loop. `isOpen` tells which legs such a train could use.
 */
export function canBePassed({ start, steps }: Itinerary, index: number, isOpen: (leg: Leg) => boolean): boolean {
  const { hop, direction } = steps[index] ?? {};
  const behind = new Set([start.leg.block, ...steps.slice(0, index).map((step) => step.hop.to.block)]);
  const later = steps.slice(index + 1);
  const reversal = later.findIndex((step) => step.direction !== direction);
  const reached = new Set(later.slice(0, reversal < 0 ? undefined : reversal).map((step) => step.hop.to.back));
  // A train that is beyond the next turnouts may take any branch of them.
  for (const leg of reached) {
    for (const { to } of leg.hops) {
      if (to.block === hop?.to.block) continue;
      if (behind.has(to.block)) return true;
      if (isOpen(to)) reached.add(to);
    }
  }
  return false;
}

function costOf({ to, turnouts }: Hop): number {
  const thrown = [...turnouts.values()].filter((position) => position === "thrown").length;
  return 1 + thrown * COSTS.thrown + (isOneWay(to.back) ? COSTS.wrongWay : 0);
}

function takeCheapest(open: Reached[]): Reached | undefined {
  return open.sort((one, other) => other.cost - one.cost).pop();
}

function wayTo(goal: Reached): Itinerary {
  const steps: Step[] = [];
  let start = goal;
  for (; start.via; start = start.via.from) steps.push(start.via.step);
  return { start, steps: steps.reverse() };
}
