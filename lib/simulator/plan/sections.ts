/** Track as a simulated train meets it. All lengths are in centimetres. */
import { pointOf } from "../../layout/plans/geometry";
import { TrackGraph, type End, type Passage } from "../../layout/plans/graph";
import type { Plan } from "../../layout/plans/plan";
import type { Position } from "../../layout/values";

/** What one grid square of a plan stands for. */
export const SQUARE_CM = 20;
const MAX_PIECES_IN_A_ROW = 1000;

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

/**
 * Every section of a layout's drawings.
 * @param lengthOf gives the real length of a block, to which the longest way through it is stretched.
 */
export function sectionsOf(plans: readonly Plan[], lengthOf?: (block: string) => number | undefined): DrawnSection[] {
  const sections = new Map<Passage | undefined, DrawnSection>();
  const { ends } = new TrackGraph(plans);
  const drawn = drawnLengths(ends);
  const scaleOf = (block = ""): number => {
    const [real, asDrawn] = [lengthOf?.(block), drawn.get(block)];
    return real && asDrawn ? real / asDrawn : 1;
  };
  for (const entry of ends) {
    for (const passage of entry.passages) {
      const { exit, block, turnouts } = passage;
      const section: DrawnSection = {
        exit,
        piece: entry.piece,
        length: distance(entry, exit) * scaleOf(block),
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

/** The longest way through each block, as it is drawn. */
function drawnLengths(ends: readonly End[]): Map<string, number> {
  const [lengths, onwards] = [new Map<string, number>(), new Map<Passage, number>()];
  const longest = (entry: End | undefined, block: string, depth: number): number => {
    if (!entry || depth > MAX_PIECES_IN_A_ROW) return 0;
    const ways = entry.passages.filter((way) => way.block === block);
    for (const way of ways.filter((one) => !onwards.has(one))) {
      // A block may be a ring, which leads back here.
      onwards.set(way, 0);
      onwards.set(way, distance(entry, way.exit) + longest(way.exit.joined, block, depth + 1));
    }
    return Math.max(0, ...ways.map((way) => onwards.get(way) ?? 0));
  };
  for (const entry of ends)
    for (const { block } of entry.passages)
      if (block !== undefined) lengths.set(block, Math.max(lengths.get(block) ?? 0, longest(entry, block, 0)));
  return lengths;
}

/** A piece of no length would let a train run round a ring of them for ever. */
function distance(entry: End, exit: End): number {
  const [[x1, y1], [x2, y2]] = [pointOf(entry.piece, entry.index), pointOf(exit.piece, exit.index)];
  return SQUARE_CM * Math.max(0.1, Math.hypot(x2 - x1, y2 - y1));
}
