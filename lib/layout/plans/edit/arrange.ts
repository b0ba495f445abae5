/** Moves, turns, flips and copies pieces that are on a plan already. */
import { centreOf, endsOf, pointKey, pointOf } from "../geometry";
import { PIECE_TYPES, TIES, type Piece, type Point } from "../plan";
import { anchorOf, boundsOf } from "../shapes";
import { clearLine } from "./cut";
import { adding, placeSignal, type Drag, type Edit } from "./place";
import { looseEndNear, type Snap } from "./snap";
import { angleOf, distance, EIGHTH_TURN, isSame, lowest, minus, onGrid, plus, step, tidy } from "./vectors";

/** Only this many ends of what is moved look for an end to snap to, so that a large selection moves smoothly. */
const MAX_SNAPPING_ENDS = 24;

/** Plain track that is joined to what moves stretches after it, and the signals at those joints go along. */
export function move({ pieces, selected }: Edit, drag: Drag): Edit {
  const chosen = new Set(selected);
  const others = pieces.filter((piece) => !chosen.has(piece));
  const [only] = selected.length === 1 ? selected : [];
  if (only?.type === "signal") return moveSignal(others, only, drag);
  const joints = new Set(selected.flatMap(endsOf).map(pointKey));
  const follows = (piece: Piece): boolean =>
    (piece.type === "track" || piece.type === "signal") && jointsOf(piece).some((at) => joints.has(pointKey(at)));
  const still = others.filter((piece) => !follows(piece));
  const offset = snappedOffset(still, selected, minus(drag.to, drag.from), drag);
  const stretched = others.flatMap((piece) => (follows(piece) ? moveJoints(piece, joints, offset) : piece));
  return dropping(
    stretched,
    reshape(selected, (point) => plus(point, offset)),
  );
}

/** Off the grid only its head moves, which is how a crowded drawing is tidied. */
function moveSignal(others: readonly Piece[], signal: Piece, drag: Drag): Edit {
  if (drag.grid >= 1) return placeSignal(others, { ...drag, from: drag.to }, signal);
  const head = plus(anchorOf(signal), minus(drag.to, drag.from));
  return adding(others, [{ ...signal, points: [...signal.points.slice(0, 2), head] }]);
}

/** Moves one point of a piece. If that is an end, all that is joined there goes with it. */
export function movePoint(pieces: readonly Piece[], piece: Piece, index: number, drag: Drag): Edit {
  const from = pointOf(piece, index);
  if (index >= PIECE_TYPES[piece.type].ends) {
    const moved = { ...piece, points: piece.points.with(index, onGrid(drag.to, drag.grid / 2)) };
    return { pieces: pieces.map((other) => (other === piece ? moved : other)), selected: [moved] };
  }
  const joints = new Set([pointKey(from)]);
  const isHere = (other: Piece): boolean => jointsOf(other).some((at) => isSame(at, from));
  const still = pieces.filter((other) => !isHere(other));
  const offset = minus(looseEndNear(still, drag.to, drag.reach)?.at ?? onGrid(drag.to, drag.grid), from);
  const joined = pieces.filter((other) => other !== piece && isHere(other));
  return adding(
    [...still, ...joined.flatMap((other) => moveJoints(other, joints, offset))],
    moveJoints(piece, joints, offset),
  );
}

/** Clockwise: one piece by an eighth of a turn, and several by a quarter. Either way, what is on the grid stays on it. */
export function rotate(edit: Edit): Edit {
  const [only] = edit.selected.length === 1 ? edit.selected : [];
  const pivot = only ? pivotOf(only) : onGrid(middleOf(edit.selected), 1);
  return replacing(edit, (point) => {
    const [x, y] = minus(point, pivot);
    if (!only) return plus(pivot, [-y, x]);
    return plus(pivot, step(angleOf(pivot, point) + EIGHTH_TURN), Math.max(Math.abs(x), Math.abs(y)));
  });
}

/** A signal faces the other way, and another single piece changes its hand. Several are mirrored left to right. */
export function flip(edit: Edit): Edit {
  const [only] = edit.selected.length === 1 ? edit.selected : [];
  if (!only) {
    const [middle] = onGrid(middleOf(edit.selected), 0.5);
    return replacing(edit, ([x, y]) => tidy([2 * middle - x, y]));
  }
  const [from, to] = [pointOf(only, 0), pointOf(only, 1)];
  if (["signal", "buffer", "link"].includes(only.type)) return replacing(edit, (at) => plus(from, minus(from, at)));
  return replacing(edit, (point) => {
    const angle = 2 * angleOf(from, to) - angleOf(from, point);
    return isSame(point, to) ? to : plus(from, [Math.cos(angle), Math.sin(angle)], distance(from, point));
  });
}

export function remove({ pieces, selected }: Edit): Edit {
  const chosen = new Set(selected);
  return { pieces: pieces.filter((piece) => !chosen.has(piece)), selected: [] };
}

/** Adds these pieces with their middle under the pointer. */
export function paste(pieces: readonly Piece[], copied: readonly Piece[], drag: Drag): Edit {
  const offset = snappedOffset(pieces, copied, minus(drag.to, middleOf(copied)), drag);
  return dropping(
    pieces,
    reshape(copied, (point) => plus(point, offset)),
  );
}

/** A setting that is given as `undefined` is removed. */
export function withSettings(piece: Piece, changes: { [Name in keyof Piece]?: Piece[Name] | undefined }): Piece {
  const entries = Object.entries<unknown>({ ...piece, ...changes }).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as unknown as Piece;
}

export function untied(piece: Piece): Piece {
  return withSettings(piece, Object.fromEntries(TIES.map((tie) => [tie, undefined])));
}

/** The pieces that lie wholly within the box that has these corners. */
export function piecesWithin(pieces: readonly Piece[], one: Point, other: Point): Piece[] {
  const isWithin = (point: Point): boolean =>
    ([0, 1] as const).every((axis) => (point[axis] - one[axis]) * (point[axis] - other[axis]) <= 0);
  return pieces.filter((piece) => [anchorOf(piece), ...endsOf(piece)].every(isWithin));
}

/** Adds pieces. A turnout that lands along plain track takes its place. */
function dropping(pieces: readonly Piece[], dropped: readonly Piece[]): Edit {
  const turnouts = dropped.length > 2 ? [] : dropped.filter((piece) => endsOf(piece).length > 2);
  const lines = turnouts.map((piece) => [pointOf(piece, 0), tidy(centreOf(piece)), pointOf(piece, 1)] as const);
  return adding(lines.reduce(clearLine, pieces), dropped);
}

function replacing(edit: Edit, moved: (point: Point) => Point): Edit {
  return adding(remove(edit).pieces, reshape(edit.selected, moved));
}

function reshape(pieces: readonly Piece[], moved: (point: Point) => Point): Piece[] {
  return pieces.map((piece) => ({ ...piece, points: piece.points.map(moved) }));
}

function jointsOf(piece: Piece): readonly Point[] {
  return piece.type === "signal" ? [pointOf(piece, 0)] : endsOf(piece);
}

/** Gives nothing for a track that shrinks to a point. */
function moveJoints(piece: Piece, joints: ReadonlySet<string>, offset: Point): Piece[] {
  const moves = jointsOf(piece).map((at) => joints.has(pointKey(at)));
  // A curve keeps its direction at an end that moves, since the point that bends it there moves too.
  const bendMoves = (index: number): boolean => piece.points.length === 4 && moves[index - 2] === true;
  const goesAlong = (index: number): boolean =>
    moves[index] ?? (moves.every(Boolean) || (piece.type === "track" && bendMoves(index)));
  const moved = { ...piece, points: piece.points.map((at, index) => (goesAlong(index) ? plus(at, offset) : at)) };
  return piece.type === "track" && isSame(pointOf(moved, 0), pointOf(moved, 1)) ? [] : [moved];
}

/** The offset that puts an end of the moving pieces on a loose end nearby, or else whole squares. */
function snappedOffset(still: readonly Piece[], moving: readonly Piece[], wanted: Point, snap: Snap): Point {
  const ends = moving.flatMap(endsOf);
  const counts = new Map<string, number>();
  for (const key of ends.map(pointKey)) counts.set(key, (counts.get(key) ?? 0) + 1);
  const offsets = ends
    .filter((end) => counts.get(pointKey(end)) === 1)
    .slice(0, MAX_SNAPPING_ENDS)
    .flatMap((end) => {
      const loose = looseEndNear(still, plus(end, wanted), snap.reach);
      return loose ? [minus(loose.at, end)] : [];
    });
  const grid = moving.every(({ points }) => points.length === 1) ? snap.grid / 2 : snap.grid;
  return lowest(offsets, (offset) => distance(offset, wanted)) ?? onGrid(wanted, grid);
}

function pivotOf(piece: Piece): Point {
  return endsOf(piece).length > 2 ? tidy(centreOf(piece)) : pointOf(piece, 0);
}

/** The middle of the track among these pieces, since signals and texts stick out unevenly. */
function middleOf(pieces: readonly Piece[]): Point {
  const track = pieces.filter((piece) => endsOf(piece).length > 0);
  const { x, y, width, height } = boundsOf(track.length > 0 ? track : pieces, 0);
  return [x + width / 2, y + height / 2];
}
