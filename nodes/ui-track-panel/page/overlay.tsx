/** What is tapped in a hurry: trains and track power. They lie over the drawing, and keep their size at any zoom. */
import type { VNode } from "vue";
import { distance, lowest } from "../../../lib/layout/plans/edit/vectors";
import { pointOf } from "../../../lib/layout/plans/geometry";
import type { Point } from "../../../lib/layout/plans/plan";
import { anchorOf } from "../../../lib/layout/plans/shapes";
import type { TrainCondition } from "../../../lib/layout/values";
import { TRAIN_STATES } from "../../common/widget/page/train-orders";
import type { PanelTrain } from "../trains";
import type { Board, Target } from "./board";
import { fontOf, isInside, onScreen, POWER_RADIUS, type InView } from "./names";

/** In pixels: the length of a tag's point, the room for its glyph, and the least that a finger can hit. */
const POINT = 8;
const GLYPH = 13;
const FINGER = 44;
const TAG_TAP_HEIGHT = 30;

/** Relative paths from the middle of the glyph. */
const GLYPHS: Readonly<Partial<Record<TrainCondition, string>>> = {
  running: "m-4-3l3 3l-3 3m5-6l3 3l-3 3",
  "by-hand": "m-2-3a2 2 0 1 0 4 0a2 2 0 1 0-4 0m-2 7.5a4 3 0 0 1 8 0",
  waiting: "m-3-4.5h6l-6 9h6z",
  interrupted: "m-2-4v8m4-8v8",
  lost: "m-3-2a3 3 0 1 1 4 2.5l-1 1m0 3v.1",
};

interface Props extends InView {
  readonly chosenTrain: string | undefined;
  readonly tapTrain: (id: string, place: Target) => void;
  readonly tap: (target: Target) => void;
}

export function Overlay({ board, view, chosenTrain, tapTrain, tap }: Props): VNode {
  const { size, font, widthOf } = fontOf(view);
  const height = size * 1.5;
  /** The middle and half the width of each tag so far. */
  const taken: { x: number; y: number; w: number }[] = [];

  function tag(train: PanelTrain): VNode[] {
    const { id, name, state, isInTrouble } = train;
    const { place, heading: [right, down] = [0, 0] } = standOf(board, train);
    const at = place && onScreen(view, anchorOf(place.piece));
    if (!at || !isInside(view, at)) return [];
    const glyph = GLYPHS[state];
    const [w, h] = [(widthOf(name) + size * 0.8 + (glyph ? GLYPH : 0)) / 2, height / 2];
    const x = Math.max(w + POINT, Math.min(at[0], view.width - w - POINT));
    let y = at[1];
    const isCovered = (other: (typeof taken)[number]): boolean =>
      Math.abs(other.x - x) < other.w + w && Math.abs(other.y - y) < height;
    // A tag that would cover another stands further off, on the side where its own track lies.
    const aside = y < (taken.find(isCovered)?.y ?? y) ? -1 : 1;
    while (taken.some(isCovered)) y += aside * 2;
    taken.push({ x, y, w });
    const isUpright = Math.abs(down) > Math.abs(right);
    const point = (share: number, isOnAxis: boolean): number => (isOnAxis && share > 0 ? POINT : 0);
    const [east, west] = [point(right, !isUpright), point(-right, !isUpright)];
    const [south, north] = [point(down, isUpright), point(-down, isUpright)];
    const outline = `M${-w} ${-h}L0 ${-h - north}L${w} ${-h}L${w + east} 0L${w} ${h}L0 ${h + south}L${-w} ${h}L${-w - west} 0z`;
    return [
      <g
        key={id}
        class={["train", state, { trouble: isInTrouble, chosen: id === chosenTrain }]}
        transform={`translate(${x} ${y})`}
        role="img"
        aria-label={`${name}: ${TRAIN_STATES[state]}`}
        onClick={() => tapTrain(id, place)}
      >
        <rect x={-w - west} y={-TAG_TAP_HEIGHT / 2} width={2 * w + west + east} height={TAG_TAP_HEIGHT} />
        <path class="tag" d={outline} />
        {glyph && (
          <path
            class="state"
            d={`M0 0${glyph}`}
            transform={`translate(${GLYPH * 0.75 - w}) scale(${state === "running" && right < 0 ? -1 : 1} 1)`}
          />
        )}
        <text x={glyph ? GLYPH / 2 : 0}>{name}</text>
      </g>,
    ];
  }

  function powerButton(target: Target): VNode[] {
    const at = onScreen(view, target.at);
    if (!isInside(view, at)) return [];
    const value = board.things.get(target.id)?.value;
    return [
      <g class={["power", value ?? "unknown"]} transform={`translate(${at.join(" ")})`} onClick={() => tap(target)}>
        <circle r={FINGER / 2} />
        <circle class="face" r={POWER_RADIUS} />
        <path d={`M0-8v8M-5-5a7 7 0 1 0 10 0${value === "on" ? "" : "M-10 10L10-10"}`} />
      </g>,
    ];
  }

  return (
    <g style={{ font }}>
      {board.things.trains.flatMap(tag)}
      {board.powerButtons.flatMap(powerButton)}
    </g>
  );
}
Overlay.props = ["board", "view", "chosenTrain", "tapTrain", "tap"];

/** A train's tag stands on the longest piece of its way through its block, and plain track comes first. */
function standOf(board: Board, { at, way }: PanelTrain): { place: Target | undefined; heading?: Point } {
  const stands = board.piecesOf(at).flatMap((piece) => {
    const end = way.find(({ points }) => points.join() === piece.points.join())?.end;
    if (end === undefined) return [];
    return { piece, from: piece.type === "track" ? pointOf(piece, 1 - end) : anchorOf(piece), to: pointOf(piece, end) };
  });
  const stand = lowest(stands, ({ piece, from, to }) => (piece.type === "track" ? -distance(from, to) : 0));
  if (!stand) return { place: board.placeOf(at) };
  const { piece, from, to } = stand;
  return { place: { piece, id: at, at: anchorOf(piece) }, heading: [to[0] - from[0], to[1] - from[1]] };
}
