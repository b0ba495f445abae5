/** The texts of a plan, and the names of its things. They lie over the drawing, and do not shrink with it. */
import type { VNode } from "vue";
import { pointOf } from "../../../lib/layout/plans/geometry";
import type { Point } from "../../../lib/layout/plans/plan";
import { along, anchorOf, legsOf, MAST_LENGTH, offsets, SIZES } from "../../../lib/layout/plans/shapes";
import { targetsOf, type Board, type Target } from "./board";
import { Lettering, type Wish } from "./lettering";
import type { View } from "./viewport";

/** In pixels. */
const FONT = { least: 12, most: 15 };
export const POWER_RADIUS = 15;
/** Names keep this far across and down from the middle of a block, where a train's tag would cover them. */
const TAG_ROOM = { across: 30, down: 8 };
const LINE_SPACING = 1.1;
/** Below this many pixels a square, nobody can tell which of the things a name belongs to. */
const LEAST_SCALE_FOR_NAMES = 9;
const CURVE_SHARES = [0, 0.25, 0.5, 0.75, 1];
const NAME_SHARES = [0.1, 0.3, 0.5, 0.7, 0.9];

export interface InView {
  readonly board: Board;
  readonly view: View;
}

const ruler = document.createElement("canvas").getContext("2d");

export function fontOf({ scale }: View): { size: number; font: string; widthOf: (text: string) => number } {
  const size = Math.round(Math.max(FONT.least, Math.min(FONT.most, scale * SIZES.fontSize)));
  const font = `${size}px sans-serif`;
  if (ruler) ruler.font = font;
  return { size, font, widthOf: (text) => ruler?.measureText(text.trim()).width ?? text.length * size };
}

export function onScreen({ scale, shift }: View, [x, y]: Point): Point {
  return [x * scale + shift[0], y * scale + shift[1]];
}

export function isInside({ width, height }: View, [x, y]: Point): boolean {
  return x >= 0 && y >= 0 && x <= width && y <= height;
}

export function Names({ board, view, withThings }: InView & { readonly withThings: boolean }): VNode {
  const { size, font, widthOf } = fontOf(view);
  const lineHeight = size * LINE_SPACING;
  const lettering = new Lettering([view.width, view.height], lineHeight, widthOf);
  avoidDrawing(lettering, { board, view });
  const written = writtenTexts({ board, view });
  const taken = new Set(written.map(({ text }) => text));
  const named = withThings && view.scale >= LEAST_SCALE_FOR_NAMES ? namesOfThings({ board, view }) : [];
  const placed = [...written, ...named.filter(({ text }) => !taken.has(text))]
    .filter(({ at }) => isInside(view, at))
    .flatMap((wish) => lettering.place(wish) ?? []);
  return (
    <g style={{ font }}>
      <path class="leader" d={placed.map(({ leader }) => (leader ? `M${leader.join("L")}` : "")).join("")} />
      {placed.map(({ lines, middle: [x, y] }) => (
        <text>
          {lines.map((line, index) => (
            <tspan x={x} y={y + (index - (lines.length - 1) / 2) * lineHeight}>
              {line}
            </tspan>
          ))}
        </text>
      ))}
    </g>
  );
}
Names.props = ["board", "view", "withThings"];

function buttonRadius({ board, view }: InView, thing: string | undefined): number {
  return board.powerButtons.some(({ id }) => id === thing) ? POWER_RADIUS : SIZES.buttonRadius * view.scale;
}

function avoidDrawing(lettering: Lettering, { board, view }: InView): void {
  for (const { at } of board.powerButtons) lettering.avoidSymbol(onScreen(view, at), POWER_RADIUS);
  for (const { piece, id, at } of board.things.hasTrains ? board.places : []) {
    const [x, y] = onScreen(view, at);
    if (piece.type !== "track" || id !== piece.block || !isInside(view, [x, y])) continue;
    for (const edge of [y - TAG_ROOM.down, y + TAG_ROOM.down])
      lettering.avoidTrack([x - TAG_ROOM.across, edge], [x + TAG_ROOM.across, edge]);
  }
  for (const piece of board.pieces) {
    for (const leg of legsOf(piece)) {
      const points = (leg.points.length > 2 ? CURVE_SHARES.map((share) => along(leg, share)) : leg.points).map(
        (point) => onScreen(view, point),
      );
      const isBeyond = (axis: 0 | 1, size: number): boolean =>
        points.every((point) => point[axis] < 0) || points.every((point) => point[axis] > size);
      if (isBeyond(0, view.width) || isBeyond(1, view.height)) continue;
      for (const [index, point] of points.slice(1).entries()) lettering.avoidTrack(points[index] ?? point, point);
    }
    if (piece.type === "signal") {
      const head = anchorOf(piece);
      const foot = offsets(pointOf(piece, 0), pointOf(piece, 1))(head, -MAST_LENGTH, 0);
      if (isInside(view, onScreen(view, head))) lettering.avoidTrack(onScreen(view, head), onScreen(view, foot));
    }
    if (["signal", "button", "turnout", "slip"].includes(piece.type) && view.scale >= LEAST_SCALE_FOR_NAMES)
      for (const { at } of targetsOf(piece)) lettering.avoidSymbol(onScreen(view, at), SIZES.headRadius * view.scale);
  }
}

/** Labels, and the texts of links. */
function writtenTexts({ board, view }: InView): Wish[] {
  return board.pieces.flatMap((piece): Wish[] => {
    const { type, text } = piece;
    if (!text || (type !== "label" && type !== "link" && type !== "button")) return [];
    const at = anchorOf(piece);
    const side: Point = type === "button" ? [0, 1] : sideOf(pointOf(piece, 0), at);
    const gap = type === "label" ? 0 : buttonRadius({ board, view }, piece.thing);
    return [{ text, at: onScreen(view, at), gap, side, mayCoverTrack: view.scale >= LEAST_SCALE_FOR_NAMES }];
  });
}

/** What can be worked comes first: buttons, signals and turnouts. A block that is only a turnout comes last. */
function namesOfThings({ board, view }: InView): Wish[] {
  const rank = ({ piece, id }: Target): number =>
    id === piece.block ? (piece.type === "track" ? 2 : 3) : piece.type === "signal" ? 0 : 1;
  const buttons = board.pieces.filter(({ type, text }) => type === "button" && !text).flatMap(targetsOf);
  const isSeen = ({ at }: Target): boolean => isInside(view, onScreen(view, at));
  const onButtons = new Set(buttons.filter(isSeen).map(({ id }) => id));
  const seen = new Map(
    board.places.filter((place) => place.piece.type !== "button" && isSeen(place)).map((place) => [place.id, place]),
  );
  // A block whose middle is out of view is named on a part that is in view.
  for (const piece of board.pieces) {
    const [leg] = piece.type === "track" && !seen.has(piece.block) ? legsOf(piece) : [];
    const places = leg
      ? NAME_SHARES.map((share) => ({ piece, id: piece.block, at: along(leg, share) })).filter(isSeen)
      : [];
    const middle = places[places.length >> 1];
    if (middle) seen.set(piece.block, middle);
  }
  const tagRoom = board.things.hasTrains ? TAG_ROOM.down + 1 : 0;
  const others = [...seen.values()].filter(({ id }) => !onButtons.has(id));
  return [...buttons, ...others.sort((one, other) => rank(one) - rank(other))].flatMap(({ piece, id, at }): Wish[] => {
    const text = board.things.nameOf(id);
    const [isButton, isBlock] = [piece.type === "button", id === piece.block];
    const radius = isBlock ? Math.max(SIZES.trackWidth * view.scale, tagRoom) : SIZES.headRadius * view.scale;
    const gap = isButton ? buttonRadius({ board, view }, id) : radius;
    const awayFromTrack: Point = [0, at[1] < pointOf(piece, 0)[1] ? -1 : 1];
    const side: Point = isBlock ? [0, -1] : awayFromTrack;
    return text ? [{ text, at: onScreen(view, at), gap, side, mayCoverTrack: isButton }] : [];
  });
}

function sideOf([fromX, fromY]: Point, [toX, toY]: Point): Point {
  const [right, down] = [toX - fromX, toY - fromY];
  return Math.abs(right) > Math.abs(down) ? [Math.sign(right), 0] : [0, Math.sign(down)];
}
