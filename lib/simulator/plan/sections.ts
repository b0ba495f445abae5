/** Track as a simulated train meets it. All lengths are in centimetres. */
import { pointOf } from "../../layout/plans/geometry";
import { TrackGraph, type End, type Passage } from "../../layout/plans/graph";
import type { Plan } from "../../layout/plans/plan";
import type { Position } from "../../layout/values";

/** What one grid square of a plan stands for. */
export const SQUARE_CM = 20;

/** One way over one piece of track, in one direction. */
export interface Section {
  /** The same for all sections that share their rails. */
  readonly piece: unknown;
  readonly length: number;
  /** The sensor that detects a train here. */
  readonly block: string | undefined;
  /** The turnouts that lie in it, and how each must stand, where that is known. */
  readonly turnouts: ReadonlyMap<string, Position | undefined>;
  /** The heads of the signal at its far end. */
  readonly signals: readonly string[];
  /** The same track in the other direction. */
  back(): Section;
  /** There are none at a buffer or a loose end. */
  waysOn(): readonly WayOn[];
}

export interface WayOn {
  readonly needs: ReadonlyMap<string, Position>;
  readonly into: Section;
}

export interface DrawnSection extends Section {
  readonly exit: End;
}

/** Every section of a layout's drawings. */
export function sectionsOf(plans: readonly Plan[]): DrawnSection[] {
  const sections = new Map<Passage | undefined, DrawnSection>();
  for (const entry of new TrackGraph(plans).ends) {
    for (const passage of entry.passages) {
      const { exit, block, turnouts } = passage;
      const section: DrawnSection = {
        exit,
        piece: entry.piece,
        length: distance(entry, exit),
        block,
        turnouts,
        signals: exit.joined?.signals ?? [],
        back: () => sections.get(exit.passages.find((way) => way.exit === entry)) ?? section,
        waysOn: () =>
          (exit.joined?.passages ?? []).map((way) => ({ needs: way.turnouts, into: sections.get(way) ?? section })),
      };
      sections.set(passage, section);
    }
  }
  return [...sections.values()];
}

/** A piece of no length would let a train run round a ring of them for ever. */
function distance(entry: End, exit: End): number {
  const [[x1, y1], [x2, y2]] = [pointOf(entry.piece, entry.index), pointOf(exit.piece, exit.index)];
  return SQUARE_CM * Math.max(0.1, Math.hypot(x2 - x1, y2 - y1));
}
