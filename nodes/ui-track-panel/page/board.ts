import { distance, lowest } from "../../../lib/layout/plans/edit/vectors";
import { agreement, centreOf, headingFrom, pointOf } from "../../../lib/layout/plans/geometry";
import { TrackGraph, type End } from "../../../lib/layout/plans/graph";
import type { Piece, Plan, Point } from "../../../lib/layout/plans/plan";
import {
  along,
  anchorOf,
  boundsOf,
  distanceTo,
  nearestPiece,
  withHeadsApart,
  type Bounds,
} from "../../../lib/layout/plans/shapes";
import type { Exit, PieceAddress } from "../ways";
import type { Things } from "./things";

/** A signal's head is small and stands close to the track, so it counts as this much nearer, in squares. */
const SIGNAL_FAVOUR = 0.3;
/** An arrow key looks this far to each side of its direction, as the cosine of the angle. */
const ARROW_SPREAD = 0.3;

/** Something that can be tapped. A slip is two, one for each of its turnouts. */
export interface Target {
  readonly piece: Piece;
  readonly at: Point;
  /** The thing that it stands for. For plain track that is its block. */
  readonly id: string | undefined;
}

export function targetsOf(piece: Piece): Target[] {
  if (piece.type !== "slip") return [{ piece, at: anchorOf(piece), id: piece.thing ?? piece.turnout ?? piece.block }];
  return [piece.turnout, piece.turnout2].map((id, side) => {
    const betweenEnds = along({ points: [pointOf(piece, side), pointOf(piece, side + 2)] }, 0.5);
    return { piece, at: along({ points: [centreOf(piece), betweenEnds] }, 0.45), id };
  });
}

/** One plan as the panel shows it: what is where, and what a tap or a key would reach. */
export class Board {
  readonly plan: Plan;
  readonly things: Things;
  readonly pieces: readonly Piece[];
  readonly bounds: Bounds;
  readonly powerButtons: readonly Target[];
  readonly #graph: TrackGraph;
  /** By id, where each thing is. A block is on its longest piece. */
  readonly #places = new Map<string | undefined, Target>();
  /** What the arrow keys stop at. */
  readonly #stops: Target[];

  constructor(plan: Plan, things: Things) {
    this.plan = { ...plan, pieces: withHeadsApart(plan.pieces) };
    this.things = things;
    this.pieces = this.plan.pieces.filter(({ hidden }) => !hidden);
    // The names of buttons need room too.
    this.bounds = boundsOf(this.pieces, this.pieces.some(({ type }) => type === "button") ? 1.5 : 1);
    this.#graph = new TrackGraph([plan]);
    const targets = this.pieces.flatMap(targetsOf);
    for (const target of [...targets].sort((one, other) => lengthOf(one.piece) - lengthOf(other.piece))) {
      const { block } = target.piece;
      if (block !== undefined) this.#places.set(block, { ...target, id: block });
      if (target.id !== undefined) this.#places.set(target.id, target);
    }
    this.powerButtons = targets.filter(({ piece, id }) => piece.type === "button" && things.powers.has(id));
    this.#stops = targets.filter(
      (target) => !isPlainTrack(target.piece) || (target.id !== undefined && this.#places.get(target.id) === target),
    );
  }

  placeOf(id: string | undefined): Target | undefined {
    return this.#places.get(id);
  }

  piecesOf(id: string | undefined): Piece[] {
    return this.pieces.filter(({ block, block2 }) => id !== undefined && (block === id || block2 === id));
  }

  /** One place for each thing. */
  get places(): Target[] {
    return [...this.#places.values()];
  }

  addressOf(piece: Piece): PieceAddress {
    return { plan: this.plan.id, piece: this.plan.pieces.indexOf(piece) };
  }

  /** Where a route ends, if that is on this plan. */
  placeOfExit({ at, to }: Exit): Target | undefined {
    const piece = at?.plan === this.plan.id ? this.plan.pieces[at.piece] : undefined;
    return piece ? targetsOf(piece)[0] : this.placeOf(to);
  }

  /** What a tap at this point means, if anything is within reach. */
  targetAt(point: Point, reach: number): Target | undefined {
    const nearest = nearestPiece(
      this.pieces.filter(({ type }) => type !== "label"),
      point,
      reach,
    );
    if (!nearest) return undefined;
    const signals = this.pieces.filter(({ type }) => type === "signal");
    const signal = nearestPiece(signals, point, distanceTo(nearest, point) + SIGNAL_FAVOUR);
    return lowest(targetsOf(signal ?? nearest), ({ at }) => distance(at, point));
  }

  /** The next stop in a direction, or with nowhere to start from, the leftmost. */
  stopBeyond(from: Point | undefined, [right, down]: Point): Target | undefined {
    const stops = this.#stops.filter(({ piece }) => piece.type !== "label");
    if (!from) return lowest(stops, ({ at }) => at[0]);
    const fit = ({ at }: Target): number => agreement(from, [from[0] + right, from[1] + down], at);
    const ahead = stops.filter((stop) => distance(from, stop.at) > 0 && fit(stop) > ARROW_SPREAD);
    return lowest(ahead, (stop) => distance(from, stop.at) / fit(stop));
  }

  /** Each joint between two blocks, with a point that the track heads towards from there. */
  blockEnds(): [at: Point, towards: Point][] {
    return this.#graph.ends
      .filter(({ piece, joined }) => joined && !piece.hidden && (piece.block ?? "") > (joined.piece.block ?? ""))
      .map(({ piece, index }) => [pointOf(piece, index), headingFrom(piece, index)]);
  }

  /**
   * Whether the route that locks a block runs over this end of a piece. A block may have branches, so this follows the
   * track both ways to the ends of the block, and wants each turnout on the way to be locked and to lie right.
   */
  isOnRoute(piece: Piece, end: number): boolean {
    const start = this.#graph.endsOf(piece)[end];
    return start !== undefined && this.#leadsOut(start, piece.block) && this.#leadsOut(start.joined, piece.block);
  }

  #leadsOut(start: End | undefined, block: string | undefined): boolean {
    const passed = new Set<End>();
    for (let end = start; end && end.piece.block === block && !passed.has(end);) {
      passed.add(end);
      const passage = end.passages.find(({ turnouts }) =>
        [...turnouts].every(
          ([id, position]) => this.things.get(id)?.value === position && this.things.get(id)?.lockedBy,
        ),
      );
      if (!passage) return false;
      end = passage.exit.joined;
    }
    return true;
  }
}

function isPlainTrack({ type }: Piece): boolean {
  return type === "track" || type === "crossing" || type === "buffer";
}

/** Only plain track counts, since a train's name would hide a turnout. */
function lengthOf(piece: Piece): number {
  return isPlainTrack(piece) ? distance(pointOf(piece, 0), pointOf(piece, 1)) : 0;
}
