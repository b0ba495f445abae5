/** Finds the leg that a person means, or that was saved. */
import { SignalboxError } from "../../../core/errors";
import { pointKey, pointOf } from "../../plans/geometry";
import type { Surroundings } from "../../things/thing";
import type { Leg, TrackMap } from "./track-map";
import { mayStand, nameOf } from "./track-state";

/** Neighbours count for more than points, which change whenever the drawing is moved. */
const MARK_WEIGHTS = [0, 3, 3, 1, 1];

/** What `leadsTowards` has found, since finding out can take a search of all the plans. */
const directions = new WeakMap<Leg, Map<string, boolean>>();

/** Whether a train on this leg runs in the direction of the other block, whichever way its turnouts lie. */
export function leadsTowards(leg: Leg, block: string): boolean {
  const known = directions.get(leg) ?? new Map<string, boolean>();
  const leads = known.get(block) ?? leg.branches.some((branch) => faces(branch, block));
  directions.set(leg, known.set(block, leads));
  return leads;
}

/** A leg through the block as its turnouts stand, which leads towards the other block if one is given. */
export function legIn(layout: Surroundings, map: TrackMap, block: string, towards: string | undefined): Leg {
  const name = nameOf(layout, block);
  map.check(block, name);
  const lined = map.legsOf(block).filter(({ turnouts }) => mayStand(layout, turnouts));
  const legs = lined.length > 0 ? lined : map.legsOf(block);
  const leg = legs.find((one) => towards === undefined || faces(one, towards));
  if (leg) return leg;
  const neighbours = [...new Set(legs.flatMap(neighboursOf))].map((id) => nameOf(layout, id));
  const cure = neighbours.length > 0 ? `give one of ${neighbours.join(", ")}` : "it has no neighbours";
  const message = `${nameOf(layout, towards ?? "")} does not tell one end of ${name} from the other: ${cure}`;
  throw new SignalboxError("bad-input", message);
}

/** What a leg is known by in the saved state: its block, its neighbours and its ends. */
export function marksOf(leg: Leg): string[] {
  const ends = [leg.entry, leg.stretch.exit].map(({ piece, index }) => pointKey(pointOf(piece, index)));
  return [leg.block, neighboursOf(leg.back).join(), neighboursOf(leg).join(), ...ends];
}

/** The plans may have been redrawn since the marks were saved, so the direction is not always sure. */
export function legWithMarks(map: TrackMap, marks: readonly unknown[]): { leg: Leg; isSure: boolean } | undefined {
  const likeness = (leg: Leg): number =>
    marksOf(leg).reduce((sum, mark, index) => sum + (mark === marks[index] ? (MARK_WEIGHTS[index] ?? 0) : 0), 0);
  const [leg] = [...map.legsOf(String(marks[0]))].sort((one, other) => likeness(other) - likeness(one));
  return leg && { leg, isSure: likeness(leg) > likeness(leg.back) };
}

function neighboursOf({ hops }: Leg): string[] {
  return [...new Set(hops.map(({ to }) => to.block))].sort();
}

/** Whether the block is reached sooner ahead than behind. Naming the leg's own block means the end that leads nowhere. */
function faces(leg: Leg, block: string): boolean {
  if (block === leg.block) return leg.hops.length === 0 && leg.back.hops.length > 0;
  const [ahead, behind] = [ringsFrom(leg), ringsFrom(leg.back)];
  const hasBlock = (ring: readonly Leg[] | undefined): boolean => ring?.some((one) => one.block === block) === true;
  for (const ring of ahead) {
    if (hasBlock(behind.next().value)) return false;
    if (hasBlock(ring)) return true;
  }
  return false;
}

/** The legs that are one hop away, then those that are two away, and so on. */
function* ringsFrom(start: Leg): Generator<Leg[], undefined> {
  const seen = new Set([start]);
  for (let ring = [start]; ring.length > 0;) {
    ring = [...new Set(ring.flatMap(({ hops }) => hops.map(({ to }) => to)))].filter((leg) => !seen.has(leg));
    for (const leg of ring) seen.add(leg);
    yield ring;
  }
}
