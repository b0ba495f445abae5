/** How each piece of a plan is drawn, in grid squares. The track editor and the panel share it, and so look alike. */
import { agreement, centreOf, endsOf, pointKey, pointOf } from "./geometry";
import type { Piece, Point } from "./plan";

export const SIZES = { trackWidth: 0.14, headRadius: 0.22, buttonRadius: 0.3, fontSize: 0.42 } as const;
/** A signal's head stands this far to the right of its track, and this far before its joint. */
const HEAD_OFFSET = { beside: 0.46, before: 0.32 };
export const MAST_LENGTH = 0.6;
const HEAD_SPACING = 0.52;
/** A letter of the usual fonts is about this wide, as a share of its height. */
const LETTER_WIDTH = 0.56;
const CURVE_STEPS = 16;
/** Two legs whose directions agree less than this are one straight line. */
const STRAIGHT_ON = -0.99;

/** A line of track. A turnout or a slip has one from each end to its centre, in the order of its ends. */
export interface Leg {
  /** The end that it starts at. */
  readonly end: number;
  /** From that end onwards. Three or four points are a Bézier curve. */
  readonly points: readonly Point[];
  readonly block: string | undefined;
}

export interface Bounds {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export function legsOf(piece: Piece): Leg[] {
  const { type, block, block2 = block } = piece;
  const [from, to] = [pointOf(piece, 0), pointOf(piece, 1)];
  switch (type) {
    case "track":
    case "buffer":
    case "link":
      return [{ end: 0, points: [from, ...piece.points.slice(2), to], block }];
    case "turnout":
    case "slip":
      return endsOf(piece).map((point, end) => ({ end, points: [point, centreOf(piece)], block }));
    case "crossing":
      return [
        { end: 0, points: [from, to], block },
        { end: 2, points: piece.points.slice(2), block: block2 },
      ];
    default:
      return [];
  }
}

/** The SVG path of a leg. Stroke it `SIZES.trackWidth` wide, with round caps. */
export function pathOf({ points }: Pick<Leg, "points">): string {
  return `M${written(points.slice(0, 1))}${"LQC".charAt(points.length - 2)}${written(points.slice(1))}`;
}

/** The SVG path of the thin lines that go with a piece: buffers, a link's arrow, a slip's curves, a signal's mast. */
export function markOf(piece: Piece): string {
  const [from, to] = [pointOf(piece, 0), pointOf(piece, 1)];
  const offset = offsets(from, to);
  switch (piece.type) {
    case "buffer":
      return `M${written([offset(to, 0.1, -0.24), offset(to, 0, -0.24), offset(to, 0, 0.24), offset(to, 0.1, 0.24)])}`;
    case "link":
      return `M${written([offset(to, -0.18, -0.24), offset(to, 0.12, 0), offset(to, -0.18, 0.24)])}`;
    case "slip":
      return slipCurves(piece);
    case "signal": {
      const onMast = (ahead: number, right: number): Point => offset(anchorOf(piece), ahead, right);
      const foot = [onMast(-MAST_LENGTH, -0.14), onMast(-MAST_LENGTH, 0.14)];
      return `M${written(foot)}M${written([onMast(-MAST_LENGTH, 0), onMast(-SIZES.headRadius, 0)])}`;
    }
    default:
      return "";
  }
}

/** A short line across each corner that a train can take, which tells a slip from a crossing. */
function slipCurves(piece: Piece): string {
  const centre = centreOf(piece);
  const near = (end: number): Point => offsets(centre, pointOf(piece, end))(centre, 0.6, 0);
  return [0, 2]
    .flatMap((one) => [1, 3].map((other) => [one, other]))
    .filter((ends) => !ends.every((end) => piece.without?.includes(end)))
    .filter(([one = 0, other = 0]) => agreement(centre, near(one), near(other)) > STRAIGHT_ON)
    .map((ends) => `M${written(ends.map(near))}`)
    .join("");
}

/** The middle of what is drawn: a signal's head, a turnout's centre, a link's tip, or halfway along a track. */
export function anchorOf(piece: Piece): Point {
  const [from, to] = [pointOf(piece, 0), pointOf(piece, 1)];
  if (piece.type === "signal")
    return piece.points[2] ?? offsets(from, to)(from, -HEAD_OFFSET.before, HEAD_OFFSET.beside);
  if (piece.type === "link") return to;
  const [leg] = piece.type === "track" ? legsOf(piece) : [];
  return leg ? along(leg, 0.5) : centreOf(piece);
}

/** The pieces, with each head that would hide another drawn further up its mast, so that the first is at the top. */
export function withHeadsApart(pieces: readonly Piece[]): Piece[] {
  const below = new Map<string, number>();
  const lifted = (piece: Piece): Piece => {
    if (piece.type !== "signal") return piece;
    const [from, to, head] = [pointOf(piece, 0), pointOf(piece, 1), anchorOf(piece)];
    const count = below.get(pointKey(head)) ?? 0;
    below.set(pointKey(head), count + 1);
    return count === 0 ? piece : { ...piece, points: [from, to, offsets(from, to)(head, count * HEAD_SPACING, 0)] };
  };
  return pieces.toReversed().map(lifted).reverse();
}

/** A new signal where one stands already is the next head down the same mast. */
export function belowOtherHeads(signal: Piece, pieces: readonly Piece[]): Piece {
  const [from, to] = [pointOf(signal, 0), pointOf(signal, 1)];
  const isOnMast = (piece: Piece): boolean =>
    piece.type === "signal" &&
    pointKey(pointOf(piece, 0)) === pointKey(from) &&
    agreement(from, to, pointOf(piece, 1)) > 0;
  const lowest = pieces.findLast(isOnMast);
  return lowest ? { ...signal, points: [from, to, offsets(from, to)(anchorOf(lowest), -HEAD_SPACING, 0)] } : signal;
}

/** The middle of a piece's text: on a label's point, under a button, and beyond a link's tip. */
export function textPointOf(piece: Piece, text = piece.text ?? ""): Point {
  const [x, y] = anchorOf(piece);
  if (piece.type === "button") return [x, y + SIZES.buttonRadius + SIZES.fontSize * 0.8];
  if (piece.type !== "link") return [x, y];
  const [right, down] = offsets(pointOf(piece, 0), [x, y])([0, 0], 1, 0);
  return [x + right * (widthOf(text) / 2 + 0.3), y + down * (SIZES.fontSize / 2 + 0.3)];
}

/** Roughly how wide a text is at `SIZES.fontSize`. */
export function widthOf(text: string): number {
  return text.length * SIZES.fontSize * LETTER_WIDTH;
}

/** The point that is this share of the way along a leg, from 0 to 1. */
export function along({ points }: Pick<Leg, "points">, share: number): Point {
  const [[x, y] = [0, 0], ...rest] = points;
  if (rest.length === 0) return [x, y];
  const between = rest.map(([toX, toY], index): Point => {
    const [fromX, fromY] = points[index] ?? [x, y];
    return [fromX + (toX - fromX) * share, fromY + (toY - fromY) * share];
  });
  return along({ points: between }, share);
}

/** The box around the pieces and their texts, with a margin on every side. */
export function boundsOf(pieces: readonly Piece[], margin = 1): Bounds {
  const points = pieces.flatMap(outlineOf).flat();
  const extent = (axis: 0 | 1): [start: number, size: number] => {
    const values = points.map((point) => point[axis]);
    const start = values.reduce((least, value) => Math.min(least, value), values[0] ?? 0);
    const end = values.reduce((most, value) => Math.max(most, value), start);
    return [start - margin, end - start + 2 * margin];
  };
  const [[x, width], [y, height]] = [extent(0), extent(1)];
  return { x, y, width, height };
}

/** The piece that is drawn nearest to the point, if any is within reach. Of two as near, the later wins. */
export function nearestPiece(pieces: readonly Piece[], point: Point, reach = Infinity): Piece | undefined {
  let nearest: Piece | undefined;
  for (const piece of pieces) {
    const distance = distanceTo(piece, point);
    if (distance <= reach) [nearest, reach] = [piece, distance];
  }
  return nearest;
}

/** How far a point is from the edge of what is drawn for a piece. It is below 0 inside. */
export function distanceTo(piece: Piece, point: Point): number {
  const distances = outlineOf(piece).flatMap((line) =>
    line.map((end, index) => distanceToSegment(point, line[index - 1] ?? end, end)),
  );
  const radii: Partial<Record<Piece["type"], number>> = {
    signal: SIZES.headRadius,
    button: SIZES.buttonRadius,
    label: SIZES.fontSize / 2,
  };
  return Math.min(...distances) - (radii[piece.type] ?? SIZES.trackWidth / 2);
}

/** The piece as chains of straight lines. */
function outlineOf(piece: Piece): (readonly Point[])[] {
  const lines = legsOf(piece).map((leg) =>
    leg.points.length === 2
      ? leg.points
      : Array.from({ length: CURVE_STEPS + 1 }, (_, step) => along(leg, step / CURVE_STEPS)),
  );
  if (piece.text && ["label", "link", "button"].includes(piece.type)) {
    const [x, y] = textPointOf(piece);
    lines.push([-0.5, 0.5].map((side): Point => [x + side * widthOf(piece.text ?? ""), y]));
  }
  return [...lines, [anchorOf(piece)]];
}

function distanceToSegment([x, y]: Point, [fromX, fromY]: Point, [toX, toY]: Point): number {
  const [dx, dy] = [toX - fromX, toY - fromY];
  const share = Math.max(0, Math.min(1, ((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x - fromX - share * dx, y - fromY - share * dy);
}

/** Gives a function that moves a point ahead and to the right, as seen from a train that runs from `from` to `to`. */
export function offsets([fromX, fromY]: Point, [toX, toY]: Point): (at: Point, ahead: number, right: number) => Point {
  const angle = Math.atan2(toY - fromY, toX - fromX);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return ([x, y], ahead, right) => [x + ahead * cos - right * sin, y + ahead * sin + right * cos];
}

function written(points: readonly Point[]): string {
  return points.map((point) => point.map((value) => Math.round(value * 1000) / 1000).join()).join(" ");
}
