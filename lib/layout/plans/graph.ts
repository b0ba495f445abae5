/** How the pieces of a layout's plans join, and which ways a train can take over them. */
import { nameKey } from "../settings/thing-names";
import type { Position } from "../values";
import { agreement, endsOf, headingFrom, pointKey, pointOf } from "./geometry";
import type { Piece, Plan } from "./plan";

/** One end of a piece. There is one object for each, so ends can be compared and used as keys. */
export interface End {
  readonly plan: Plan;
  readonly piece: Piece;
  readonly index: number;
  /** The end of the next piece. A loose end has none, nor has the far end of a buffer. */
  readonly joined: End | undefined;
  /** The lines across the piece for a train that enters here. */
  readonly passages: readonly Passage[];
  /** The signals for a train that is about to enter here. */
  readonly signals: readonly string[];
}

/** One line across one piece, in one direction. A `Way` is a run of these. */
export interface Passage {
  readonly exit: End;
  /** How the turnouts must stand. One that is tied to nothing is taken to stand closed for good. */
  readonly turnouts: ReadonlyMap<string, Position>;
  /** The sensor that detects a train on it. */
  readonly block: string | undefined;
  /** The sensor of the other line of a crossing, which must be clear too. */
  readonly fouls: string | undefined;
}

interface GrowingEnd extends End {
  joined: End | undefined;
  readonly passages: Passage[];
  readonly signals: string[];
}

type Need = readonly [turnout: string | undefined, position: Position];

export class TrackGraph {
  /** A buffer and a link have a second end here, at their far point. */
  readonly #ends = new Map<Piece, GrowingEnd[]>();
  readonly #piecesByBlock = new Map<string | undefined, Piece[]>();
  readonly #signals = new Map<Piece, End>();

  constructor(plans: readonly Plan[]) {
    for (const plan of plans) this.#add(plan);
    const tips = [...this.#ends.values()]
      .flat()
      .filter(({ piece, index }) => piece.type === "link" && index === 1 && piece.text);
    for (const ends of group(tips, ({ piece }) => nameKey(piece.text ?? "")).values()) join(ends);
  }

  get ends(): End[] {
    return [...this.#ends.values()].flat();
  }

  endsOf(piece: Piece): readonly End[] {
    return this.#ends.get(piece) ?? [];
  }

  piecesIn(block: string): readonly Piece[] {
    return this.#piecesByBlock.get(block) ?? [];
  }

  /** Where trains enter the track that this signal piece guards. One that stands at no joint guards nothing. */
  guardedBy(signal: Piece): End | undefined {
    return this.#signals.get(signal);
  }

  #add(plan: Plan): void {
    const drawn: GrowingEnd[] = [];
    for (const piece of plan.pieces) {
      const count = endsOf(piece).length;
      if (count === 0) continue;
      const ends = Array.from({ length: Math.max(2, count) }, (_, index): GrowingEnd => {
        return { plan, piece, index, joined: undefined, passages: [], signals: [] };
      });
      for (const [one, other, needs] of linesOf(piece)) addPassage(ends[one], ends[other], needs);
      this.#ends.set(piece, ends);
      for (const block of new Set([piece.block, piece.block2 ?? piece.block])) add(this.#piecesByBlock, block, piece);
      drawn.push(...ends.slice(0, count));
    }
    const joints = group(drawn, ({ piece, index }) => pointKey(pointOf(piece, index)));
    for (const ends of joints.values()) join(ends);
    for (const piece of plan.pieces)
      if (piece.type === "signal") this.#addSignal(piece, joints.get(pointKey(pointOf(piece, 0))) ?? []);
  }

  #addSignal(signal: Piece, joint: readonly GrowingEnd[]): void {
    const fit = ({ piece, index }: End): number =>
      agreement(pointOf(signal, 0), pointOf(signal, 1), headingFrom(piece, index));
    const [end] = joint.filter((candidate) => fit(candidate) > 0).sort((one, other) => fit(other) - fit(one));
    if (!end) return;
    this.#signals.set(signal, end);
    if (signal.thing !== undefined && !end.signals.includes(signal.thing)) end.signals.push(signal.thing);
  }
}

/** The pairs of ends that a train can run between, with what each needs of the turnouts. */
function linesOf({ type, turnout, turnout2, without }: Piece): [number, number, Need[]][] {
  if (type === "crossing") {
    return [
      [0, 1, []],
      [2, 3, []],
    ];
  }
  if (type === "turnout") {
    return [
      [0, 1, [[turnout, "closed"]]],
      [0, 2, [[turnout, "thrown"]]],
    ];
  }
  if (type !== "slip") return [[0, 1, []]];
  const need = (end: number): Need => [end % 2 === 0 ? turnout : turnout2, end < 2 ? "closed" : "thrown"];
  return [0, 2]
    .flatMap((one) => [1, 3].map((other): [number, number, Need[]] => [one, other, [need(one), need(other)]]))
    .filter(([one, other]) => !(without?.includes(one) && without.includes(other)));
}

function addPassage(one: GrowingEnd | undefined, other: GrowingEnd | undefined, needs: readonly Need[]): void {
  if (!one || !other) return;
  const turnouts = new Map<string, Position>();
  for (const [id, position] of needs) {
    const mustStand = id === undefined ? "closed" : (turnouts.get(id) ?? position);
    if (position !== mustStand) return;
    if (id !== undefined) turnouts.set(id, position);
  }
  const { type, block, block2 = block } = one.piece;
  const [own, across] = type === "crossing" && one.index === 2 ? [block2, block] : [block, block2];
  const passage = { turnouts, block: own, fouls: type === "crossing" && across !== own ? across : undefined };
  one.passages.push({ ...passage, exit: other });
  other.passages.push({ ...passage, exit: one });
}

/** Three ends at one point are a fault of the drawing, and stay loose. */
function join(ends: readonly GrowingEnd[]): void {
  const [one, other] = ends;
  if (!one || !other || ends.length > 2) return;
  one.joined = other;
  other.joined = one;
}

function group<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) add(groups, keyOf(item), item);
  return groups;
}

function add<K, T>(groups: Map<K, T[]>, key: K, item: T): void {
  const members = groups.get(key);
  if (members) members.push(item);
  else groups.set(key, [item]);
}
