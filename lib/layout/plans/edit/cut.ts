/** Splits track, and takes a length out of it to make room for another piece. */
import { centreOf, endsOf } from "../geometry";
import type { Piece, Point } from "../plan";
import { along } from "../shapes";
import { endsNear, lineOf, spotNear, TOUCHING, type Spot } from "./snap";
import { angleOf, distance, HALF_TURN, halfway, isSame, lowest, plus, step, tidy } from "./vectors";

/** A curve leaves its tangent by about this much within one square. */
const CURVE_DRIFT = 0.3;

/** The line that a turnout, a crossing or a slip takes over. */
export type Line = readonly [back: Point, centre: Point, ahead: Point];

/** Makes a joint in the track that runs through this point, if any does. Both parts keep its block. */
export function splitAt(pieces: readonly Piece[], at: Point): readonly Piece[] {
  const spot = spotNear(pieces, at, TOUCHING);
  if (!spot || endsOf(spot.track).some((end) => isSame(end, at))) return pieces;
  const { track, share } = spot;
  const line = lineOf(track);
  // De Casteljau's rule gives the points that bend each part.
  const bends = (part: (index: number) => readonly Point[]): Point[] =>
    line.map((_, index) => tidy(along({ points: part(index) }, share))).slice(1, -1);
  const [from = at, to = at] = endsOf(track);
  const parts = [
    { ...track, points: [from, at, ...bends((index) => line.slice(0, index + 1))] },
    { ...track, points: [at, to, ...bends((index) => line.slice(index))] },
  ];
  return pieces.flatMap((piece) => (piece === track ? parts : [piece]));
}

/**
 * A turnout reaches a square each way, but those of a ladder stand only a square apart. So where a turnout ends at this
 * joint, that end is drawn back halfway, and plain track fills the gap for the next turnout to take.
 */
export function makeRoomAt(pieces: readonly Piece[], at: Point): readonly Piece[] {
  const joint = endsNear(pieces, at, TOUCHING);
  const [one, other] = joint;
  const isStraight = joint.length === 2 && one && other && Math.cos(one.angle - other.angle) < TOUCHING - 1;
  if (!isStraight || pieces.some(({ type, points: [place] }) => type === "signal" && place && isSame(place, at)))
    return pieces;
  return pieces.flatMap((piece): Piece[] => {
    const centre = centreOf(piece);
    if (piece.type !== "turnout" || !joint.some((end) => end.piece === piece) || distance(centre, at) < 1)
      return [piece];
    const end = halfway(centre, at);
    return [
      { ...piece, points: piece.points.map((point) => (isSame(point, at) ? end : point)) },
      { type: "track", points: [end, at], ...(piece.block !== undefined && { block: piece.block }) },
    ];
  });
}

/** Takes out the plain track that runs along this line. */
export function clearLine(pieces: readonly Piece[], line: Line): readonly Piece[] {
  const [back, centre, ahead] = line;
  const isOnLine = (point: Point): boolean =>
    [back, ahead].some((end) => distance(end, point) + distance(point, centre) - distance(end, centre) < TOUCHING);
  const isInTheWay = (piece: Piece): boolean => piece.type === "track" && endsOf(piece).every(isOnLine);
  const split = line.reduce(splitAt, pieces);
  // Track that only crosses the line stays whole.
  return split.some(isInTheWay) ? split.filter((piece) => !isInTheWay(piece)) : pieces;
}

/** One square of track each way from a spot, or less where another piece is in the way. It runs towards `angle`. */
export function lineThrough(pieces: readonly Piece[], spot: Spot, angle: number): Line {
  // At a joint between two tracks, what ends either of them may be in the way.
  const tracks = [spot.track, ...endsNear(pieces, spot.at, TOUCHING).map(({ piece }) => piece)];
  const stops = tracks
    .flatMap((track) => (track.type === "track" ? endsOf(track) : []))
    .filter((end) => endsNear(pieces, end, TOUCHING).some(({ piece }) => piece.type !== "track"));
  const centre = clearOf(stops, spot);
  const endTowards = (direction: number): Point => {
    const wanted = plus(centre, step(direction));
    const isInTheWay = (stop: Point): boolean =>
      Math.cos(angleOf(centre, stop) - direction) > 0 && distance(centre, stop) < distance(centre, wanted);
    return stops.find(isInTheWay) ?? spotNear(pieces, wanted, CURVE_DRIFT)?.at ?? wanted;
  };
  return [endTowards(angle + HALF_TURN), centre, endTowards(angle)];
}

/** Moves a spot that is hard against another piece one square away from it, or to the middle of a shorter track. */
function clearOf(stops: readonly Point[], { at, track }: Spot): Point {
  if (!stops.some((stop) => distance(stop, at) < CURVE_DRIFT)) return at;
  const [from = at, to = at] = endsOf(track);
  const middle = halfway(from, to);
  const inwards = lowest([plus(at, step(angleOf(at, middle))), middle], (point) => distance(point, at)) ?? middle;
  return spotNear([track], inwards, distance(from, to))?.at ?? at;
}
