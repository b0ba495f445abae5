/**
 * Decides how far a train may go. It gets the track up to the next place where it can wait without shutting another
 * train in, or none at all. So two trains never meet head on, with nowhere to pass.
 */
import { justCleared } from "../../holds/holds";
import type { Surroundings } from "../../things/thing";
import { isLockedAgainst, pathsFor } from "./clearance";
import { isBarred, isWrongWay } from "./limits";
import { blocksFor, canBePassed, COSTS, findWay, isOneWay, restOfRoute, type Start, type Itinerary } from "./find-way";
import type { Footprint } from "../following/footprint";
import { agree, type Hop, type Leg } from "../following/track-map";
import { nameOf, pathsOf } from "../following/track-state";

export interface Dispatched {
  readonly footprint: Footprint;
  /** The blocks that it is about to run into, if it is driven by hand. */
  readonly approaching: readonly string[];
  readonly id: string;
  /** It has one while it drives itself. */
  readonly intent: Intent | undefined;
}

/** What other trains need to know of one that drives itself. */
export interface Intent {
  readonly destination: string;
  /** Until then the train is still being brought to rest. */
  readonly hasBegun: boolean;
  /** The legs that it is on, has been given, or hopes to get. */
  readonly legs: readonly Leg[];
  /** It stands, and can get no track because of this train. */
  readonly waitsFor: Dispatched | undefined;
}

export interface Grant {
  /** All the way to where it is going. */
  readonly itinerary: Itinerary;
  /** How many of the steps it may have now. */
  readonly count: number;
  /** If that is none: what is in the way, and whose that is. */
  readonly obstacle?: {
    readonly words: string;
    readonly train: Dispatched | undefined;
    /** The block, if what holds it is no placed train and no route. */
    readonly unexplained: string | undefined;
  };
}

export class Dispatcher {
  readonly #layout: Surroundings;
  readonly #train: Dispatched;
  readonly #others: readonly Dispatched[];
  readonly #approached: ReadonlyMap<string, Dispatched>;

  constructor(layout: Surroundings, train: Dispatched, trains: readonly Dispatched[]) {
    this.#layout = layout;
    this.#train = train;
    this.#others = trains.filter((other) => other !== train);
    this.#approached = new Map(this.#others.flatMap((other) => other.approaching.map((id) => [id, other] as const)));
  }

  /** Gives nothing if the plans have no way there. */
  grant(starts: readonly Start[], destination: string): Grant | undefined {
    const isAvoided = (hop: Hop, blocks: readonly string[]): boolean =>
      this.#inTheWay(hop, blocks) !== undefined || this.#isWanted(hop.to.block);
    const costOf = (hop: Hop, blocks: readonly string[]): number =>
      (isAvoided(hop, blocks) ? COSTS.busy : 0) + (this.#isUnderWagons(hop) ? COSTS.underWagons : 0);
    const isGoal = ({ block }: Leg): boolean => block === destination;
    const way = this.#findWay(starts, isGoal, costOf);
    if (!way) return undefined;
    for (const [index, { hop }] of way.steps.entries()) {
      const block = this.#inTheWay(hop, blocksFor(way.steps, index));
      if (block !== undefined) return { itinerary: way, count: 0, obstacle: this.#describe(block) };
      if (this.#canWait(way, index)) return { itinerary: way, count: index + 1 };
    }
    return { itinerary: way, count: way.steps.length };
  }

  /** Where the track leads there but the signals give no way, this is the first signal that lacks a path for it. */
  signalWithoutPath(starts: readonly Start[], destination: string): string | undefined {
    const layout = this.#layout;
    const way = findWay(
      starts,
      ({ block }) => block === destination,
      (hop) => (isBarred(layout, this.#train.id, hop) ? Infinity : 0),
      () => [{ turnouts: new Map() }],
      (leg) => this.#hasRoom(leg),
    );
    const steps = way?.steps ?? [];
    return steps.find(({ hop }, index) => hop.signal !== undefined && pathsFor(layout, steps.slice(index)).length === 0)
      ?.hop.signal;
  }

  /**
   * If trains wait for each other in a circle, as two do that must change places, this is a way out of theirs.
   * @param evenIfBeside lets a train that only waits for one of them go too. It may be standing where they could reverse.
   */
  stepAside(starts: readonly Start[], evenIfBeside: boolean): Itinerary | undefined {
    const circle = new Set([this.#train]);
    for (const { intent } of circle) if (intent?.waitsFor) circle.add(intent.waitsFor);
    const [, first] = circle;
    const waiting = [...circle].at(-1)?.intent;
    const isBeside = evenIfBeside && first !== undefined && waiting?.waitsFor === first;
    if (!waiting || (waiting.waitsFor !== this.#train && !isBeside)) return undefined;
    const legs = [...waiting.legs, ...((isBeside && first.intent?.legs) || [])];
    const needed = new Set([...legs.map(({ block }) => block), ...this.#train.footprint.blocks]);
    const isRefuge = (leg: Leg): boolean =>
      leg.turnouts.size === 0 && !needed.has(leg.block) && restOfRoute(leg).length === 0 && this.#hasRoom(leg);
    return this.#findWay(starts, isRefuge, (hop, blocks) => (this.#inTheWay(hop, blocks) === undefined ? 0 : Infinity));
  }

  #findWay(
    starts: readonly Start[],
    isGoal: (leg: Leg) => boolean,
    costOf: (hop: Hop, blocks: readonly string[]) => number,
  ): Itinerary | undefined {
    const layout = this.#layout;
    return findWay(
      starts,
      isGoal,
      (hop, blocks) => (isBarred(layout, this.#train.id, hop) ? Infinity : costOf(hop, blocks)),
      (heads) => pathsOf(layout, heads),
      (leg) => this.#hasRoom(leg),
    );
  }

  #canWait(way: Itinerary, index: number): boolean {
    const next = way.steps[index + 1];
    if (!next || next.direction !== way.steps[index]?.direction) return false;
    const { from: leg, signal } = next.hop;
    if (!this.#hasRoom(leg)) return false;
    if (isOneWay(leg)) return signal !== undefined;
    // Between two signals a train holds a route, and on turnouts it is in everyone's way.
    if ((signal === undefined && leg.isSignalled) || leg.turnouts.size > 0 || this.#isWanted(leg.block)) return false;
    if (isWrongWay(this.#layout, leg.back)) return true;
    return canBePassed(way, index, (other) => {
      if (isWrongWay(this.#layout, other)) return false;
      const owner = this.#ownerOf(other.block);
      return owner ? owner.intent?.legs.includes(other) === true : this.#isFree(other.block);
    });
  }

  #hasRoom({ block }: Leg): boolean {
    return !this.#train.footprint.measures.isTooShort(block);
  }

  #isWanted(block: string): boolean {
    return this.#others.some(({ intent }) => intent?.destination === block);
  }

  /** The hop needs a turnout moved that the train's own wagons may be standing on. */
  #isUnderWagons({ turnouts }: Hop): boolean {
    const { unseen, gapTurnouts } = this.#train.footprint;
    return (
      !agree(turnouts, gapTurnouts) || [...turnouts].some(([id, position]) => (unseen.get(id) ?? position) !== position)
    );
  }

  /** The other train that is in the block, has been given it, or is being driven towards it. */
  #ownerOf(block: string): Dispatched | undefined {
    const holders = this.#layout.holds.holdersOf(block);
    const holder = holders.length > 0 ? this.#others.find(({ id }) => holders.includes(id)) : undefined;
    return holder ?? (holders.includes(this.#train.id) ? undefined : this.#approached.get(block));
  }

  #isFree(block: string): boolean {
    const { holds } = this.#layout;
    return !this.#ownerOf(block) && (holds.isVacant(block) || holds.trainOn(block) === this.#train.id);
  }

  /** The first of the blocks that the train cannot have for this hop. */
  #inTheWay(hop: Hop, blocks: readonly string[]): string | undefined {
    const own = this.#layout.holds.of(this.#train.id);
    const isLocked = (block: string): boolean => !own.has(block) && isLockedAgainst(this.#layout, block, hop);
    return blocks.find((block) => !this.#isFree(block) || isLocked(block));
  }

  #describe(block: string): Grant["obstacle"] {
    const { holds } = this.#layout;
    const [train, name] = [this.#ownerOf(block), nameOf(this.#layout, block)];
    const keeper = train?.id ?? holds.lockersOf(block)[0];
    const kept = keeper === undefined ? justCleared(name).words : `${name} is kept for ${nameOf(this.#layout, keeper)}`;
    const words = holds.occupancy(block)?.words ?? kept;
    return { words, train, unexplained: !train && holds.isUnexplained(block) ? block : undefined };
  }
}
