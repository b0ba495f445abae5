/** What each drawing tool adds to a plan, for a drag from one point to another. A tap is a drag of no length. */
import type { Piece, Point } from "../plan";
import { belowOtherHeads } from "../shapes";
import { clearLine, lineThrough, makeRoomAt, splitAt, type Line } from "./cut";
import { endsNear, gridSpotNear, looseEndNear, spotNear, TOUCHING, type Snap, type Spot } from "./snap";
import {
  angleOf,
  distance,
  EIGHTH_TURN,
  HALF_TURN,
  halfway,
  isSame,
  lowest,
  onCompass,
  onGrid,
  plus,
  step,
} from "./vectors";

/** A crossover looks this many squares aside for its second track. */
const CROSSOVER_SPANS = [1, 2, 3, 4];
const CROSSOVER_REACH = 0.45;
/** A signal is put beside its track, so it looks further for it than other pieces do. */
const SIGNAL_REACH = 1.4;

export interface Drag extends Snap {
  readonly from: Point;
  readonly to: Point;
}

/** A plan's pieces after a change, and those of them that the change was about. */
export interface Edit {
  readonly pieces: readonly Piece[];
  readonly selected: readonly Piece[];
}

/** The side that a branch leaves on, as seen from the toe. */
export const LEFT = -1;
export const RIGHT = 1;
export type Hand = typeof LEFT | typeof RIGHT;

/** Where a turnout, a crossing or a slip goes. */
interface Site {
  readonly line: Line;
  /** The direction of its second line. */
  readonly branch: number;
  /** What it takes over from the track that it is dropped on. */
  readonly ties: Pick<Piece, "block">;
}

export function adding(pieces: readonly Piece[], added: readonly Piece[]): Edit {
  return { pieces: [...pieces, ...added], selected: added };
}

export function placeTurnout(drawn: readonly Piece[], drag: Drag, hand: Hand): Edit {
  const pieces = makeRoomAt(drawn, onGrid(drag.from, drag.grid));
  const site = siteOf(pieces, drag, hand);
  return adding(clearLine(pieces, site.line), [turnoutAt(site)]);
}

/** Two turnouts whose thrown ends meet. The second goes into the nearest track beside the first, if there is one. */
export function placeCrossover(pieces: readonly Piece[], drag: Drag): Edit {
  const across = (site: Site, span: number): Point => plus(site.line[1], step(site.branch), span);
  const trackBeside = (site: Site): Spot | undefined =>
    CROSSOVER_SPANS.map((span) => spotNear(pieces, across(site, span), CROSSOVER_REACH)).find(Boolean);
  const [left, right] = [siteOf(pieces, drag, LEFT), siteOf(pieces, drag, RIGHT)];
  const first = trackBeside(right) && !trackBeside(left) ? right : left;
  const [back, centre] = first.line;
  const spot = trackBeside(first);
  const backwards = first.branch + HALF_TURN;
  const second = spot
    ? siteOnTrack(pieces, spot, backwards, LEFT)
    : { line: straightLine(across(first, 1), angleOf(centre, back)), branch: backwards, ties: {} };
  return joinTurnouts(pieces, first, second);
}

export function placeCrossing(pieces: readonly Piece[], drag: Drag, type: "crossing" | "slip"): Edit {
  const { line, branch, ties } = siteOf(pieces, drag, LEFT);
  const [back, centre, ahead] = line;
  const cleared = clearLine(pieces, line);
  // Where two tracks cross already, it takes the place of both.
  const other = spotNear(cleared, centre, TOUCHING);
  const second = other
    ? lineThrough(cleared, other, facing(other.angle, angleOf(back, ahead)))
    : straightLine(centre, branch);
  return adding(clearLine(cleared, second), [{ type, points: [back, ahead, second[0], second[2]], ...ties }]);
}

/** A buffer or a link. Nothing is added where there is one already. */
export function placeEnding(pieces: readonly Piece[], drag: Drag, ending: Omit<Piece, "points">): Edit {
  const nearest = lowest(endsNear(pieces, drag.from, drag.reach), (end) => distance(end.at, drag.from));
  const { at, angle } = looseEndNear(pieces, drag.from, drag.reach) ?? {
    at: onGrid(drag.from, drag.grid),
    angle: onCompass(aimOf(drag) ?? 0),
  };
  const isEnded = endsNear(pieces, nearest?.at ?? at, TOUCHING).some(({ piece }) =>
    ["buffer", "link"].includes(piece.type),
  );
  return adding(pieces, isEnded ? [] : [{ ...ending, points: [at, plus(at, step(angle))] }]);
}

/** A signal faces the way that it is dragged. After a tap it stands on the side of the track that was tapped. */
export function placeSignal(pieces: readonly Piece[], drag: Drag, signal: Omit<Piece, "points">): Edit {
  const { from, grid } = drag;
  const reach = drag.reach * SIGNAL_REACH;
  const joints = endsNear(pieces, from, reach).map((end) => end.at);
  const spot = gridSpotNear(pieces, from, { reach, grid });
  const joint = lowest(joints, (point) => distance(point, from));
  const isJointNear = joint && (!spot || distance(joint, spot.at) <= drag.reach);
  const at = isJointNear ? joint : (spot?.at ?? onGrid(from, grid));
  const split = splitAt(pieces, at);
  const angles = endsNear(split, at, TOUCHING).map(({ angle }) => angle);
  const ways = angles.length === 1 ? angles.flatMap((angle) => [angle, angle + HALF_TURN]) : angles;
  // Signals stand to the right of their track.
  const wanted = aimOf(drag) ?? (distance(at, from) < TOUCHING ? 0 : angleOf(at, from) - HALF_TURN / 2);
  const ahead = lowest(ways, (way) => -Math.cos(way - wanted)) ?? onCompass(aimOf(drag) ?? 0);
  // Its head is drawn before the joint, so where the track bends it lines up with the track that trains come by.
  const arriving = ways.map((way) => way + HALF_TURN).find((way) => Math.cos(way - ahead) > TOUCHING);
  const piece: Piece = { ...signal, points: [at, plus(at, step(arriving ?? ahead))] };
  return adding(split, [belowOtherHeads(piece, split)]);
}

/** A button or a label. These may also stand halfway between the lines of the grid. */
export function placeMarker(pieces: readonly Piece[], { to, grid }: Drag, marker: Omit<Piece, "points">): Edit {
  return adding(pieces, [{ ...marker, points: [onGrid(to, grid / 2)] }]);
}

/** An end in the middle of other track branches off it by a new turnout. So does a loose end that the new track meets. */
export function drawTrack(pieces: readonly Piece[], drag: Drag, shape: "straight" | "curved"): Edit {
  const roomy = [drag.from, drag.to].map((point) => onGrid(point, drag.grid)).reduce(makeRoomAt, pieces);
  const edit = addTrack(roomy, drag, shape);
  if (edit.selected.length === 0) return adding(pieces, []);
  const sidings = pieces.flatMap((track) => sidingOf(track, pieces, edit.selected) ?? []);
  if (sidings.length === 0) return edit;
  let all: readonly Piece[] = edit.pieces.filter((piece) => !sidings.some(({ track }) => track === piece));
  for (const { track, from, to } of sidings) {
    const drawn = addTrack(makeRoomAt(all, from), { from, to, reach: TOUCHING, grid: TOUCHING / 10 }, "straight");
    const isNewTrack = (piece: Piece): boolean => piece.type === "track" && drawn.selected.includes(piece);
    all = drawn.pieces.map((piece) => (isNewTrack(piece) ? { ...track, points: piece.points } : piece));
  }
  return { pieces: all, selected: all.filter((piece) => !pieces.includes(piece)) };
}

/** A straight track with a loose end that the new track passes at a turnout's angle, as the rungs of a ladder do. */
function sidingOf(
  track: Piece,
  before: readonly Piece[],
  added: readonly Piece[],
): { track: Piece; from: Point; to: Point } | undefined {
  const [one, other, bend] = track.points;
  if (track.type !== "track" || !one || !other || bend || distance(one, other) < 2) return undefined;
  const isPassed = (end: Point): boolean => {
    const spot = spotNear(added, end, TOUCHING);
    if (!spot || looseEndNear(added, end, TOUCHING) || !looseEndNear(before, end, TOUCHING)) return false;
    return Math.abs(Math.cos(2 * (spot.angle - angleOf(one, other)))) < TOUCHING;
  };
  if (isPassed(one)) return { track, from: one, to: other };
  return isPassed(other) ? { track, from: other, to: one } : undefined;
}

function addTrack(pieces: readonly Piece[], drag: Drag, shape: "straight" | "curved"): Edit {
  const [start, finish] = [tipAt(pieces, drag.from, drag), tipAt(pieces, drag.to, drag)];
  if (isSame(start.at, finish.at)) return adding(pieces, []);
  const branchFrom = ({ at, spot }: Tip, towards: Tip): Site | undefined =>
    spot && siteOnTrack(pieces, spot, angleOf(at, towards.at), LEFT);
  const runsAlong = ({ spot }: Tip): boolean =>
    spot !== undefined && Math.abs(Math.sin(angleOf(start.at, finish.at) - spot.angle)) < TOUCHING;
  if (shape === "straight" && runsAlong(start) && runsAlong(finish)) return adding(pieces, []);
  const [first, second] = [branchFrom(start, finish), branchFrom(finish, start)];
  if (first && second && shape === "straight") return joinTurnouts(pieces, first, second);
  const beyond = (tip: Tip, site: Site | undefined): Tip => (site ? { at: thrownEnd(site), angle: site.branch } : tip);
  const [from, to] = [beyond(start, first), beyond(finish, second)];
  const points = [from.at, to.at, ...(shape === "curved" ? bendsBetween(from, to) : [])];
  const sites = [first, second].filter((site) => site !== undefined);
  return adding(sites.map(({ line }) => line).reduce(clearLine, pieces), [
    ...sites.map((site) => turnoutAt(site)),
    ...(isSame(from.at, to.at) ? [] : [{ type: "track" as const, points }]),
  ]);
}

/** An end of a track that is being drawn. */
interface Tip {
  readonly at: Point;
  /** The direction in which the new track must leave it. */
  readonly angle?: number;
  readonly spot?: Spot;
}

function tipAt(pieces: readonly Piece[], point: Point, snap: Snap): Tip {
  const spot = gridSpotNear(pieces, point, snap);
  const loose = looseEndNear(pieces, point, snap.reach) ?? (spot && looseEndNear(pieces, spot.at, TOUCHING));
  return loose ?? (spot ? { at: spot.at, spot } : { at: onGrid(point, snap.grid) });
}

/** The two points that make a curve leave each end smoothly. With one end free, the curve is close to an arc. */
function bendsBetween(from: Tip, to: Tip): Point[] {
  const chord = angleOf(from.at, to.at);
  const mirrored = (angle: number): number => onCompass(2 * chord - angle + HALF_TURN);
  const leaving = from.angle ?? (to.angle === undefined ? facing(0, chord) : mirrored(to.angle));
  const bend = (at: Point, angle: number, towards: number): Point => {
    // This length makes a Bézier curve follow a circle. It is capped at that of a half circle.
    const length = distance(from.at, to.at) / (1.5 * (1 + Math.max(0, Math.cos(angle - towards))));
    return plus(at, [Math.cos(angle), Math.sin(angle)], length);
  };
  return [bend(from.at, leaving, chord), bend(to.at, to.angle ?? mirrored(leaving), chord + HALF_TURN)];
}

function joinTurnouts(pieces: readonly Piece[], first: Site, second: Site): Edit {
  const joint = halfway(first.line[1], second.line[1]);
  const cleared = [first.line, second.line].reduce(clearLine, pieces);
  return adding(cleared, [turnoutAt(first, joint), turnoutAt(second, joint)]);
}

function turnoutAt(site: Site, thrown = thrownEnd(site)): Piece {
  const [toe, centre, closed] = site.line;
  return { type: "turnout", points: [toe, closed, thrown, centre], ...site.ties };
}

function thrownEnd({ line, branch }: Site): Point {
  return plus(line[1], step(branch));
}

/** At the loose end under the pointer, or in the track under it, or else free. A drag points the way of the branch. */
function siteOf(pieces: readonly Piece[], drag: Drag, hand: Hand): Site {
  const aim = aimOf(drag);
  const { at, angle: outwards, spot } = tipAt(pieces, drag.from, drag);
  if (spot) return siteOnTrack(pieces, spot, aim ?? facing(spot.angle, 0), hand);
  if (outwards === undefined) {
    const angle = onCompass(aim ?? 0);
    return { line: straightLine(at, angle), branch: angle + hand * EIGHTH_TURN, ties: {} };
  }
  const centre = plus(at, step(outwards));
  const line: Line = [at, centre, plus(centre, step(outwards))];
  const angle = facing(outwards, aim ?? outwards);
  const branch = branchOf(angle, aim ?? angle, hand);
  return { line: angle === outwards ? line : [line[2], centre, at], branch, ties: {} };
}

function siteOnTrack(pieces: readonly Piece[], spot: Spot, aim: number, hand: Hand): Site {
  const angle = facing(spot.angle, aim);
  const { block } = spot.track;
  const ties = block === undefined ? {} : { block };
  return { line: lineThrough(pieces, spot, angle), branch: branchOf(angle, aim, hand), ties };
}

/** The branch leaves on the side of `aim`. Where that is as good as straight ahead, `hand` decides. */
function branchOf(angle: number, aim: number, hand: Hand): number {
  const aside = Math.sin(aim - angle);
  return angle + (Math.abs(aside) < 0.04 ? hand : Math.sign(aside)) * EIGHTH_TURN;
}

function straightLine(centre: Point, angle: number): Line {
  return [plus(centre, step(angle), -1), centre, plus(centre, step(angle))];
}

/** This direction or its opposite, whichever is nearer to `aim`. */
function facing(angle: number, aim: number): number {
  return Math.cos(angle - aim) < -TOUCHING ? angle + HALF_TURN : angle;
}

function aimOf({ from, to }: Drag): number | undefined {
  return isSame(from, to) ? undefined : angleOf(from, to);
}
