/** Where the lines of a piece run. */
import { PIECE_TYPES, type Piece, type Point } from "./plan";

const ORIGIN: Point = [0, 0];

export function pointOf({ points }: Piece, index: number): Point {
  return points[index] ?? ORIGIN;
}

export function endsOf(piece: Piece): readonly Point[] {
  return piece.points.slice(0, PIECE_TYPES[piece.type].ends);
}

/** Points within a thousandth of a square get the same key, so that turning a piece does not part its joints. */
export function pointKey([x, y]: Point): string {
  return `${Math.round(x * 1000)},${Math.round(y * 1000)}`;
}

/** Where the lines of a turnout, a crossing or a slip meet. For other pieces it is the middle of their points. */
export function centreOf(piece: Piece): Point {
  if (piece.type === "turnout") return pointOf(piece, 3);
  const mean = (axis: 0 | 1): number => piece.points.reduce((sum, point) => sum + point[axis], 0) / piece.points.length;
  return [mean(0), mean(1)];
}

/** The point that a train first heads towards when it enters the piece at this end. */
export function headingFrom(piece: Piece, end: number): Point {
  if (piece.type !== "track") return centreOf(piece);
  const controls = piece.points.slice(2);
  return controls.at(end === 0 ? 0 : -1) ?? pointOf(piece, 1 - end);
}

/** How nearly two directions from one point agree: 1 if they are the same, and -1 if they are opposite. */
export function agreement([x, y]: Point, [x1, y1]: Point, [x2, y2]: Point): number {
  return Math.cos(Math.atan2(y1 - y, x1 - x) - Math.atan2(y2 - y, x2 - x));
}
