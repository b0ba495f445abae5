/** The plans as a train meets them: block by block, since a block is all that a detector can tell. */
import { SignalboxError } from "../../../core/errors";
import type { End, TrackGraph } from "../../plans/graph";
import type { Position } from "../../values";

/** A large yard that is all one block has more ways through it than can be listed. */
const MAX_STEPS_IN_BLOCK = 5000;
/** A signal that is further back than this has no say over the track. */
const MAX_LEGS_TO_SIGNAL = 200;

export type Turnouts = ReadonlyMap<string, Position>;

/** A way over pieces that all have the same detector, or that all have none. */
interface Stretch {
  readonly exit: End;
  /** Where it leaves each of its pieces. */
  readonly exits: readonly End[];
  readonly turnouts: Turnouts;
  /** The blocks of the lines that it crosses. */
  readonly fouls: readonly string[];
  /** The heads of the last signal on it, or at its end. */
  readonly heads: readonly string[];
}

/** One way through one block, in one direction. What lies beyond it is worked out when it is first asked for. */
export class Leg {
  readonly block: string;
  readonly entry: End;
  readonly stretch: Stretch;
  readonly #map: TrackMap;
  #hops: readonly Hop[] | undefined;
  #isSignalled: boolean | undefined;

  constructor(map: TrackMap, block: string, entry: End, stretch: Stretch) {
    this.#map = map;
    this.block = block;
    this.entry = entry;
    this.stretch = stretch;
  }

  get turnouts(): Turnouts {
    return this.stretch.turnouts;
  }

  get hops(): readonly Hop[] {
    return (this.#hops ??= this.#findHops());
  }

  /** The same track in the other direction. */
  get back(): Leg {
    const isSameTrack = (leg: Leg): boolean => leg.stretch.exit === this.entry && agree(leg.turnouts, this.turnouts);
    return this.#map.legsFrom(this.stretch.exit).find(isSameTrack) ?? this;
  }

  /** All legs that begin where this one does, itself included. */
  get branches(): readonly Leg[] {
    return this.#map.legsFrom(this.entry);
  }

  /** Trains come here from a signal. Track that is signalled only the other way is a one-way line. */
  get isSignalled(): boolean {
    return (this.#isSignalled ??= comesFromSignal(this));
  }

  /** A signal or the end of the track follows it, or it is plain track on a line with no signals. */
  get isStoppingPlace(): boolean {
    return this.hops.every(({ signal }) => signal !== undefined) || (this.turnouts.size === 0 && !this.isSignalled);
  }

  /** Trains stop here, in one direction or the other, so it is taken to be longer than any of them. */
  get holdsWholeTrain(): boolean {
    return this.turnouts.size === 0 && (this.isStoppingPlace || this.back.hops.some(({ signal }) => signal));
  }

  /** Track with no detector follows it, or track that is not drawn. */
  get leadsOutOfSight(): boolean {
    const { joined, piece } = this.stretch.exit;
    return joined ? blockAt(joined) === undefined && joined.piece.type !== "buffer" : piece.type !== "buffer";
  }

  #findHops(): Hop[] {
    const { exit, heads } = this.stretch;
    if (!exit.joined) return [];
    const hasGap = blockAt(exit.joined) === undefined;
    const noGap: Stretch = { exit, exits: [], turnouts: new Map(), fouls: [], heads };
    return (hasGap ? stretchesFrom(exit.joined) : [noGap]).flatMap((gap) =>
      (gap.exit.joined ? this.#map.legsFrom(gap.exit.joined) : [])
        .filter(({ turnouts }) => agree(gap.turnouts, turnouts) && agree(this.turnouts, turnouts))
        .map((to) => ({
          from: this,
          to,
          heads: gap.heads.length > 0 ? gap.heads : heads,
          signal: gap.heads[0] ?? heads[0],
          turnouts: new Map([...gap.turnouts, ...to.turnouts]),
          blocks: [...new Set([...gap.fouls, ...to.stretch.fouls, to.block])].filter((id) => id !== this.block),
          hasGap,
        })),
    );
  }
}

/** A move from one block into the next. */
export interface Hop {
  readonly from: Leg;
  readonly to: Leg;
  /** The heads of the signal that allows it, of which one must show proceed. The signal goes by its top head. */
  readonly heads: readonly string[];
  readonly signal: string | undefined;
  /** Those between the two blocks, and those in the second. */
  readonly turnouts: Turnouts;
  /** What must be clear: the second block, and any that the train crosses. */
  readonly blocks: readonly string[];
  /** Track with no detector lies between the two blocks. */
  readonly hasGap: boolean;
}

/** Only the part of the track that trains come near is ever worked out, so a huge plan costs no time at once. */
export class TrackMap {
  readonly graph: TrackGraph;
  readonly #legs = new Map<End, Leg[]>();
  readonly #legsByBlock = new Map<string, Leg[]>();

  constructor(graph: TrackGraph) {
    this.graph = graph;
  }

  /** There are none if the block is on no plan, or has too many ways through it. */
  legsOf(block: string): readonly Leg[] {
    const legs = this.#legsByBlock.get(block) ?? this.#entriesOf(block).flatMap((entry) => this.legsFrom(entry));
    this.#legsByBlock.set(block, legs);
    return legs;
  }

  /** Throws if trains cannot use the block. */
  check(block: string, name: string): void {
    const entries = this.#entriesOf(block);
    if (entries.length === 0) throw new SignalboxError("not-found", `${name} is not a block on any plan`);
    if (this.legsOf(block).length === 0)
      throw new SignalboxError("limit", `${name} has too many ways through it: divide it`);
  }

  /** The legs of a train that enters a block at this end of a piece. */
  legsFrom(entry: End): readonly Leg[] {
    const block = blockAt(entry);
    if (block === undefined) return [];
    const legs = this.#legs.get(entry) ?? stretchesFrom(entry).map((stretch) => new Leg(this, block, entry, stretch));
    this.#legs.set(entry, legs);
    return legs;
  }

  #entriesOf(block: string): End[] {
    const ends = this.graph.piecesIn(block).flatMap((piece) => this.graph.endsOf(piece));
    return ends.filter((end) => blockAt(end) === block && blockAt(end.joined) !== block);
  }
}

/** Whether no turnout is needed one way by the first and the other way by the second. */
export function agree(one: Turnouts, other: Turnouts): boolean {
  return [...one].every(([id, position]) => (other.get(id) ?? position) === position);
}

function blockAt(end: End | undefined): string | undefined {
  return end?.passages[0]?.block;
}

function stretchesFrom(start: End): Stretch[] {
  const stretches: Stretch[] = [];
  const open: [End, Omit<Stretch, "exit">][] = [[start, { exits: [], turnouts: new Map(), fouls: [], heads: [] }]];
  // The loop also takes what is added while it runs.
  for (const [end, before] of open) {
    for (const { exit, turnouts, fouls } of end.passages.filter((way) => agree(way.turnouts, before.turnouts))) {
      const stretch = {
        exit,
        exits: [...before.exits, exit],
        turnouts: new Map([...before.turnouts, ...turnouts]),
        fouls: fouls === undefined ? before.fouls : [...before.fouls, fouls],
        heads: exit.joined?.signals.length ? exit.joined.signals : before.heads,
      };
      const next = exit.joined;
      if (next && blockAt(next) === blockAt(start)) open.push([next, stretch]);
      else stretches.push(stretch);
    }
    if (open.length > MAX_STEPS_IN_BLOCK) return [];
  }
  return stretches;
}

function comesFromSignal(leg: Leg): boolean {
  const reached = new Set([leg]);
  for (const here of reached) {
    const hopsIn = here.back.hops.flatMap(({ to }) => to.back.hops.filter((hop) => hop.to === here));
    if (hopsIn.some(({ signal }) => signal !== undefined)) return true;
    if (reached.size < MAX_LEGS_TO_SIGNAL) for (const { from } of hopsIn) reached.add(from);
  }
  return false;
}
