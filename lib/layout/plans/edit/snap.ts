/** Finds what is under the pointer: a joint, a loose end, or a spot along a track. */
import { endsOf, headingFrom } from "../geometry";
import type { Piece, Point } from "../plan";
import { along, legsOf } from "../shapes";
import { angleOf, distance, HALF_TURN, isSame, lowest, onGrid, tidy } from "./vectors";

/** Two places closer than this are taken as one. */
export const TOUCHING = 0.01;

export interface Snap {
  /** How far from the pointer a piece still counts as under it. */
  readonly reach: number;
  /** What a free point is rounded to. */
  readonly grid: number;
}

/** A place, and the direction that the track has there. */
export interface Heading {
  readonly at: Point;
  readonly angle: number;
}

export interface Spot extends Heading {
  readonly track: Piece;
  /** How far along the track it is, from 0 to 1. */
  readonly share: number;
}

/** A quick first sieve, since a plan may have thousands of pieces and the pointer moves often. */
function piecesNear(pieces: readonly Piece[], point: Point, reach: number): Piece[] {
  const spans = ({ points }: Piece, axis: 0 | 1): boolean =>
    points.some((one) => one[axis] >= point[axis] - reach) && points.some((one) => one[axis] <= point[axis] + reach);
  return pieces.filter((piece) => spans(piece, 0) && spans(piece, 1));
}

/** The ends within reach of a point. Each heads into its piece. */
export function endsNear(pieces: readonly Piece[], point: Point, reach: number): (Heading & { piece: Piece })[] {
  return piecesNear(pieces, point, reach)
    .flatMap((piece) => endsOf(piece).map((at, end) => ({ piece, at, angle: angleOf(at, headingFrom(piece, end)) })))
    .filter(({ at }) => distance(at, point) <= reach);
}

/** The nearest end that joins nothing. It heads away from its piece. */
export function looseEndNear(pieces: readonly Piece[], point: Point, reach: number): Heading | undefined {
  const ends = endsNear(pieces, point, reach);
  const loose = ends.filter((end) => !ends.some((other) => other !== end && isSame(other.at, end.at)));
  const nearest = lowest(loose, ({ at }) => distance(at, point));
  return nearest && { at: nearest.at, angle: nearest.angle + HALF_TURN };
}

/** The nearest spot on plain track. */
export function spotNear(pieces: readonly Piece[], point: Point, reach: number): Spot | undefined {
  const spots = piecesNear(pieces, point, reach)
    .filter(({ type }) => type === "track")
    .map((track) => spotOn(track, point))
    .filter(({ at }) => distance(at, point) <= reach);
  return lowest(spots, ({ at }) => distance(at, point));
}

/** As `spotNear`, but takes a point of the grid where the track runs through one. */
export function gridSpotNear(pieces: readonly Piece[], point: Point, { reach, grid }: Snap): Spot | undefined {
  const spot = spotNear(pieces, point, reach);
  return spot && (spotNear([spot.track], onGrid(spot.at, grid), TOUCHING) ?? spot);
}

/** The points of a track from its first end to its second, with those that bend it in between. */
export function lineOf(track: Piece): readonly Point[] {
  return legsOf(track)[0]?.points ?? [];
}

function spotOn(track: Piece, point: Point): Spot {
  const line = { points: lineOf(track) };
  const within = (share: number): number => Math.max(0, Math.min(1, share));
  let share = 0.5;
  // A curve has no formula for its nearest point, so each round searches more finely around the best so far.
  for (let gap = 1 / 16; gap > 1e-9; gap /= 8) {
    const tries = Array.from({ length: 17 }, (_, index) => within(share + (index - 8) * gap));
    share = lowest(tries, (tried) => distance(along(line, tried), point)) ?? share;
  }
  const angle = angleOf(along(line, within(share - 1e-4)), along(line, within(share + 1e-4)));
  return { track, share, angle, at: tidy(along(line, share)) };
}
