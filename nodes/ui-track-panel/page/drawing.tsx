/** Draws a plan. Each piece is a component, so that a change redraws only the pieces that show it. */
import type { VNode } from "vue";
import type { Piece, Point } from "../../../lib/layout/plans/plan";
import {
  along,
  anchorOf,
  legsOf,
  markOf,
  offsets,
  pathOf,
  textPointOf,
  widthOf,
  type Leg,
} from "../../../lib/layout/plans/shapes";
import type { ShownThing } from "../feed";
import { targetsOf, type Board } from "./board";
import { disc, track, words, type TrackLook } from "./symbols";
import { titleOf } from "./things";

/** How much of a leg is drawn when the turnout does not lie that way. The rest is the gap that shows it. */
const ASIDE_SHARE = 0.5;

interface OnBoard {
  readonly board: Board;
}
interface OfPiece extends OnBoard {
  readonly piece: Piece;
}

export function Drawing({ board }: OnBoard): VNode {
  const hasRails = ({ type }: Piece): boolean => !["signal", "button", "label"].includes(type);
  const hasSymbol = ({ type }: Piece): boolean => type !== "track" && type !== "crossing";
  const cuts = board.blockEnds().map(([at, towards]) => {
    const offset = offsets(at, towards);
    return pathOf({ points: [offset(at, 0, -0.16), offset(at, 0, 0.16)] });
  });
  return (
    <g>
      <g>
        {board.pieces.filter(hasRails).map((piece) => (
          <Rails board={board} piece={piece} />
        ))}
      </g>
      <path class="cuts" d={cuts.join("")} />
      <g>
        {board.pieces.filter(hasSymbol).map((piece) => (
          <Symbols board={board} piece={piece} />
        ))}
      </g>
      <Trains board={board} />
    </g>
  );
}
Drawing.props = ["board"];

/** One path for each look that the piece's legs have. */
function Rails({ board, piece }: OfPiece): VNode {
  const paths = new Map<TrackLook, string>();
  for (const leg of legsOf(piece)) {
    const isSet = isLegSet(board, piece, leg.end);
    const look = isSet ? lookOf(board, piece, leg) : "aside";
    const points = isSet ? leg.points : [along(leg, 0), along(leg, ASIDE_SHARE)];
    paths.set(look, (paths.get(look) ?? "") + pathOf({ points }));
  }
  const [first, ...others] = [...paths].map(([look, path]) => track(path, look));
  return first && others.length === 0 ? first : <g>{[first, ...others]}</g>;
}
Rails.props = ["board", "piece"];

function isLegSet({ things }: Board, { type, turnout, turnout2 }: Piece, end: number): boolean {
  const lies = (id: string | undefined, position: string): boolean => {
    const thing = things.get(id);
    return !thing || thing.value === position;
  };
  if (type === "turnout") return end === 0 || lies(turnout, end === 1 ? "closed" : "thrown");
  return type !== "slip" || lies(end % 2 === 0 ? turnout : turnout2, end < 2 ? "closed" : "thrown");
}

function lookOf(board: Board, piece: Piece, leg: Leg): TrackLook {
  const block = board.things.get(leg.block);
  if (!block) return "plain";
  if (block.value !== false) return block.value === true ? "occupied" : "unknown";
  return block.lockedBy && board.isOnRoute(piece, leg.end) ? "route" : "clear";
}

function Symbols({ board: { things }, piece }: OfPiece): VNode {
  const mark = markOf(piece);
  const text = piece.type === "button" ? (piece.text ?? things.get(piece.thing)?.name) : piece.text;
  const isOperated = ["turnout", "slip", "signal", "button"].includes(piece.type);
  const discs = (isOperated ? targetsOf(piece) : []).flatMap(({ id, at }) => {
    const thing = id === piece.block ? undefined : things.get(id);
    if (thing) return discOf(piece, thing, at);
    return piece.type === "signal" || piece.type === "button" ? disc("head", "untied", at) : [];
  });
  const hasText = text && ["label", "link", "button"].includes(piece.type);
  const parts = [
    ...(mark ? [<path class="mark" d={mark} />] : []),
    ...discs,
    ...(hasText ? [words(text, textPointOf(piece, text))] : []),
  ];
  return parts.length === 1 && parts[0] ? parts[0] : <g>{parts}</g>;
}
Symbols.props = ["board", "piece"];

function discOf({ type }: Piece, thing: ShownThing, at: Point): VNode {
  const { kind, value, words: state, lockedBy, isHeld } = thing;
  const label = titleOf(thing);
  if (kind === "signal") return disc("head", isHeld && value !== null ? "held" : state, at, label);
  const unsettled = value === null || value === "moving" ? state : undefined;
  if (type !== "button") return disc("blades", unsettled ?? (lockedBy ? "locked" : "free"), at, label);
  const isOn = value === true || value === "on" || value === "thrown" || (typeof value === "number" && value > 0);
  return disc("switch", unsettled ?? (isOn ? "on" : "off"), at, label);
}

function Trains({ board }: OnBoard): VNode {
  const { things } = board;
  const tags = [...new Set(things.trains.values())].flatMap((block) => {
    const place = board.placeOf(things.named("sensor", block)?.id);
    if (!place) return [];
    const [x, y] = anchorOf(place.piece);
    const names = things.trainsIn(block).join(", ");
    const width = widthOf(names) + 0.5;
    return (
      <g class="train" key={block}>
        <rect x={x - width / 2} y={y - 0.3} width={width} height="0.6" rx="0.14" />
        {words(names, [x, y])}
      </g>
    );
  });
  return <g>{tags}</g>;
}
Trains.props = ["board"];
