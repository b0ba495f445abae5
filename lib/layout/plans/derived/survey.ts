/** What the plans say of the track, before any of the user's choices. It is the slow part of `derive`. */
import { TrackGraph, type End, type Passage } from "../graph";
import { TIES, type Piece, type Plan } from "../plan";
import { blockBehind, thrownOn, waysFrom, type Way } from "../ways";

/** The kind of the thing with this id, or `distant` for a signal that only warns of the next. */
export type RoleOf = (id: string) => string | undefined;

const TIED_KINDS = { block: "sensor", block2: "sensor", turnout: "turnout", turnout2: "turnout", thing: "signal" };

/** A place where ways begin: a signal, or the end of a block that no signal governs. */
export interface Origin {
  readonly kind: "signal" | "distant" | "block";
  /** The heads of the signal from the top, or the one block. */
  readonly ids: readonly string[];
  readonly start: End;
  /** There are none if there are too many. */
  readonly ways: readonly Way[] | undefined;
}

export class Survey {
  /** Its pieces are tied only to things that exist, and trains do not stop at its distant signals. */
  readonly graph: TrackGraph;
  /** By turnout, the blocks that it lies in. */
  readonly guards = new Map<string, Set<string>>();
  readonly origins: Origin[] = [];
  /** By the id of each head. A signal that is drawn twice, as on two plans, counts where it first guards track. */
  readonly signals = new Map<string, Origin>();
  readonly #plans: readonly Plan[];
  readonly #roles = new Map<string, string | undefined>();
  readonly #waysInBlock = new Map<string, number>();

  constructor(plans: readonly Plan[], roleOf: RoleOf) {
    this.#plans = plans;
    const distants = new Map<Piece, string>();
    const tied = plans.map((plan) => ({
      ...plan,
      pieces: plan.pieces.map((drawn) => {
        const piece = this.#withLiveTies(drawn, roleOf);
        // The graph does not learn a distant signal's id, so ways run on past it.
        if (drawn.thing !== undefined && roleOf(drawn.thing) === "distant") distants.set(piece, drawn.thing);
        return piece;
      }),
    }));
    const graph = (this.graph = new TrackGraph(tied));
    for (const piece of tied.flatMap(({ pieces }) => pieces)) {
      this.#addGuards(piece);
      const [start, distant] = [graph.guardedBy(piece), distants.get(piece)];
      const heads = (distant === undefined ? (start?.signals ?? []) : [distant]).filter((id) => !this.signals.has(id));
      if (start && heads.length > 0) this.#addSignal(distant === undefined ? "signal" : "distant", heads, start);
    }
    for (const { kind, ways = [] } of this.origins) {
      for (const block of kind === "distant" ? [] : ways.flatMap(({ blocks }) => blocks))
        this.#waysInBlock.set(block, (this.#waysInBlock.get(block) ?? 0) + 1);
    }
    this.#addYards(graph);
  }

  /** Whether a new survey would find the same. */
  holdsFor(plans: readonly Plan[], roleOf: RoleOf): boolean {
    return plans === this.#plans && [...this.#roles].every(([id, role]) => roleOf(id) === role);
  }

  /** On plain track that no other way uses, a signal clears by itself. */
  needsRoute({ turnouts, blocks }: Way): boolean {
    return turnouts.size > 0 || blocks.some((block) => this.#waysInBlock.get(block) !== 1);
  }

  /** A piece that is tied to a deleted thing, or to one of the wrong kind, counts as tied to nothing. */
  #withLiveTies(piece: Piece, roleOf: RoleOf): Piece {
    let live = piece;
    for (const tie of TIES) {
      const id = piece[tie];
      if (id === undefined) continue;
      this.#roles.set(id, roleOf(id));
      if (roleOf(id) !== TIED_KINDS[tie]) live = { ...live, [tie]: undefined };
    }
    return live;
  }

  #addGuards({ turnout, turnout2, block }: Piece): void {
    for (const id of [turnout, turnout2]) {
      if (id !== undefined && block !== undefined)
        this.guards.set(id, (this.guards.get(id) ?? new Set<string>()).add(block));
    }
  }

  #addSignal(kind: Origin["kind"], ids: readonly string[], start: End): void {
    const origin = { kind, ids, start, ways: waysFrom(start) };
    this.origins.push(origin);
    for (const id of ids) this.signals.set(id, origin);
  }

  /**
   * Where no signal leads, ways run over the turnouts from one block with no turnouts to the next. None leads onto a
   * line that is signalled only for the other direction.
   */
  #addYards(graph: TrackGraph): void {
    const signalled = new Set(this.origins.flatMap(({ ways = [] }) => ways.flatMap(({ passages }) => passages)));
    const withTurnouts = new Set([...this.guards.values()].flatMap((blocks) => [...blocks]));
    const isPlain = (block: string | undefined): block is string => block !== undefined && !withTurnouts.has(block);
    const endsWith = ({ block }: Passage): boolean => isPlain(block);
    const isWrongWay = (passage: Passage | undefined): boolean =>
      !!passage && !signalled.has(passage) && passage.exit.passages.some((back) => signalled.has(back));
    const isWanted = ({ turnouts, passages }: Way): boolean => turnouts.size > 0 && !isWrongWay(passages.at(-1));
    for (const start of graph.ends) {
      const block = blockBehind(start);
      if (!isPlain(block) || start.signals.length > 0) continue;
      if (start.passages.some((passage) => endsWith(passage) || signalled.has(passage))) continue;
      const found = waysFrom(start, { endsWith })?.filter(isWanted);
      // Only the straightest way to each block gets a route, which is named for that block whatever signal stands there.
      const ways = found
        ?.filter((way) => found.find(({ blocks }) => blocks.at(-1) === way.blocks.at(-1)) === way)
        .map((way) => ({ ...way, ahead: [] }));
      if (ways?.length !== 0) this.origins.push({ kind: "block", ids: [block], start, ways });
    }
  }
}

/** The top head of a mast shows for its straightest ways, the next head for the next straightest, and so on. */
export function headFor({ ids, ways = [] }: Origin, way: Way): string {
  const straighter = ids.length === 1 ? 0 : new Set(ways.map(thrownOn).filter((count) => count < thrownOn(way))).size;
  return ids[Math.min(straighter, ids.length - 1)] ?? "";
}
