/** Draws a plan. Each tile of a few pieces is a component, so that a change redraws only the tiles that show it. */
import type { VNode } from "vue";
import { pointOf } from "../../../lib/layout/plans/geometry";
import type { Piece } from "../../../lib/layout/plans/plan";
import { along, legsOf, markOf, offsets, pathOf, type Leg } from "../../../lib/layout/plans/shapes";
import type { ShownThing } from "../feed";
import { targetsOf, type Board } from "./board";
import { discs, IN_HUNDREDTHS, lines, type Disc } from "./symbols";
import { lampsOf, titleOf } from "./things";

/** How much of a leg is drawn when the turnout does not lie that way. The rest is the gap that shows it. */
const ASIDE_SHARE = 0.5;

const PIECES_IN_A_TILE = 24;
/** Tiles are cut from bands of the plan that are this many squares high. */
const BAND_HEIGHT = 8;

interface OnBoard {
  readonly board: Board;
}
interface Tile extends OnBoard {
  readonly pieces: readonly Piece[];
}

export function Drawing({ board }: OnBoard): VNode {
  const { pieces } = board;
  const cuts = board.blockEnds().map(([at, towards]) => {
    const offset = offsets(at, towards);
    return pathOf({ points: [offset(at, 0, -0.16), offset(at, 0, 0.16)] });
  });
  const railed = tilesOf(pieces.filter(({ type }) => !["signal", "button", "label"].includes(type)));
  const operated = tilesOf(pieces.filter(({ type }) => ["turnout", "slip", "signal", "button"].includes(type)));
  return (
    <g>
      <path class="mark" d={pieces.map(markOf).join("")} />
      <g>
        {railed.map((tile) => (
          <Rails board={board} pieces={tile} />
        ))}
      </g>
      <path class="cuts" d={cuts.join("")} />
      <g transform={IN_HUNDREDTHS}>
        {operated.map((tile) => (
          <Discs board={board} pieces={tile} />
        ))}
      </g>
    </g>
  );
}
Drawing.props = ["board"];

/** Small groups of pieces that lie near each other. */
function tilesOf(pieces: readonly Piece[]): Piece[][] {
  const band = (piece: Piece): number => Math.floor(pointOf(piece, 0)[1] / BAND_HEIGHT);
  const sorted = [...pieces].sort((one, other) => band(one) - band(other) || pointOf(one, 0)[0] - pointOf(other, 0)[0]);
  return Array.from({ length: Math.ceil(sorted.length / PIECES_IN_A_TILE) }, (_, index) =>
    sorted.slice(index * PIECES_IN_A_TILE, (index + 1) * PIECES_IN_A_TILE),
  );
}

function Rails({ board, pieces }: Tile): VNode {
  const rails = pieces.flatMap((piece) =>
    legsOf(piece).map((leg): [string, string] =>
      isLegSet(board, piece, leg.end)
        ? [`rail ${lookOf(board, piece, leg)}`, pathOf(leg)]
        : ["rail aside", pathOf({ points: [along(leg, 0), along(leg, ASIDE_SHARE)] })],
    ),
  );
  return <g>{lines(rails)}</g>;
}
Rails.props = ["board", "pieces"];

function isLegSet({ things }: Board, { type, turnout, turnout2 }: Piece, end: number): boolean {
  const lies = (id: string | undefined, position: string): boolean => {
    const thing = things.get(id);
    return !thing || thing.value === position;
  };
  if (type === "turnout") return end === 0 || lies(turnout, end === 1 ? "closed" : "thrown");
  return type !== "slip" || lies(end % 2 === 0 ? turnout : turnout2, end < 2 ? "closed" : "thrown");
}

/** Track is `plain` where it has no detector. */
function lookOf(board: Board, piece: Piece, leg: Leg): "clear" | "route" | "occupied" | "held" | "unknown" | "plain" {
  const block = board.things.get(leg.block);
  if (!block) return "plain";
  if (block.value !== false) return block.value === true ? "occupied" : "unknown";
  if (block.held) return "held";
  return block.lockedBy && board.isOnRoute(piece, leg.end) ? "route" : "clear";
}

function Discs({ board: { things }, pieces }: Tile): VNode {
  const all = pieces.flatMap(targetsOf).flatMap(({ piece, id, at }): Disc[] => {
    const thing = id === piece.block ? undefined : things.get(id);
    if (thing) return [{ ...discOf(piece, thing), at, label: titleOf(thing) }];
    return piece.type === "signal" || piece.type === "button" ? [{ kind: "head", state: "untied", at }] : [];
  });
  return <g>{discs(all)}</g>;
}
Discs.props = ["board", "pieces"];

function discOf({ type }: Piece, thing: ShownThing): Pick<Disc, "kind" | "state"> {
  const { kind, value, lockedBy, role, isDetector } = thing;
  if (kind === "signal") return { kind: role === "distant" ? role : "head", state: lampsOf(thing) };
  const unsettled = value === null || value === "moving" ? thing.words : undefined;
  if (type !== "button") return { kind: "blades", state: unsettled ?? (lockedBy ? "locked" : "free") };
  if (isDetector)
    return { kind: "switch", state: unsettled ?? (value === true ? "occupied" : thing.held ? "held" : "off") };
  const isOn = value === true || value === "on" || value === "thrown" || (typeof value === "number" && value > 0);
  return { kind: "switch", state: unsettled ?? (isOn ? "on" : "off") };
}
