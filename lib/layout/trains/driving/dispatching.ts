/**
 * Decides how far a train may go. It gets the track up to the next place where it can wait without shutting another
 * train in, or none at all. So two trains never meet head on, with nowhere to pass.
 */
import type { Surroundings } from "../../things/thing";
import { isLockedAgainst } from "./clearance";
import { blocksFor, canBePassed, COSTS, findWay, isOneWay, restOfRoute, type Start, type Way } from "./find-way";
import type { Followed } from "../following/following";
import type { Hop, Leg } from "../following/track-map";
import { isVacant, nameOf, stateOf } from "../following/track-state";
import { UNSEEN_MS } from "../following/whereabouts";

export interface Dispatched extends Followed {
  readonly id: string;
  /** It has one while it drives itself. */
  readonly intent: Intent | undefined;
}

/** What other trains need to know of one that drives itself. */
export interface Intent {
  readonly destination: string;
  /** The legs that it is on, has been given, or hopes to get. */
  readonly legs: readonly Leg[];
  /** It stands, and can get no track because of this train. */
  readonly waitsFor: Dispatched | undefined;
}

export interface Grant {
  /** All the way to where it is going. */
  readonly way: Way;
  /** How many of the steps it may have now. */
  readonly count: number;
  /** If that is none: what is in the way, and whose that is. */
  readonly obstacle?: { readonly words: string; readonly train: Dispatched | undefined };
}

export class Dispatcher {
  readonly #layout: Surroundings;
  readonly #train: Dispatched;
  readonly #others: readonly Dispatched[];
  readonly #owners: ReadonlyMap<string, Dispatched>;

  /** It is good for one moment, since it notes where the other trains are. */
  constructor(layout: Surroundings, train: Dispatched, trains: readonly Dispatched[]) {
    this.#layout = layout;
    this.#train = train;
    this.#others = trains.filter((other) => other !== train);
    this.#owners = new Map(
      this.#others.flatMap((other) => {
        const standsIn = other.where.isUnseenFor(UNSEEN_MS) ? [] : other.where.blocks;
        return [...standsIn, ...other.claims].map((block) => [block, other] as const);
      }),
    );
  }

  /** Gives nothing if the plans have no way there. */
  grant(starts: readonly Start[], destination: string): Grant | undefined {
    const isAvoided = (hop: Hop, blocks: readonly string[]): boolean =>
      this.#inTheWay(hop, blocks) !== undefined || this.#isWanted(hop.to.block);
    const isGoal = ({ block }: Leg): boolean => block === destination;
    const way = findWay(starts, isGoal, (hop, blocks) => (isAvoided(hop, blocks) ? COSTS.busy : 0));
    if (!way) return undefined;
    for (const [index, { hop }] of way.steps.entries()) {
      const block = this.#inTheWay(hop, blocksFor(way.steps, index));
      if (block !== undefined) return { way, count: 0, obstacle: this.#describe(block) };
      if (this.#canWait(way, index)) return { way, count: index + 1 };
    }
    return { way, count: way.steps.length };
  }

  /** If trains wait for each other in a circle, as two do that must change places, this is a way out of theirs. */
  stepAside(starts: readonly Start[]): Way | undefined {
    const circle = new Set([this.#train]);
    for (const { intent } of circle) if (intent?.waitsFor) circle.add(intent.waitsFor);
    const waiting = [...circle].at(-1)?.intent;
    if (waiting?.waitsFor !== this.#train) return undefined;
    const needed = new Set([...waiting.legs.map(({ block }) => block), ...this.#train.where.blocks]);
    const isRefuge = (leg: Leg): boolean =>
      leg.turnouts.size === 0 && !needed.has(leg.block) && restOfRoute(leg).length === 0;
    return findWay(starts, isRefuge, (hop, blocks) => (this.#inTheWay(hop, blocks) === undefined ? 0 : Infinity));
  }

  #canWait(way: Way, index: number): boolean {
    const next = way.steps[index + 1];
    if (!next || next.direction !== way.steps[index]?.direction) return false;
    const { from: leg, signal } = next.hop;
    if (isOneWay(leg)) return signal !== undefined;
    // Between two signals a train holds a route, and on turnouts it is in everyone's way.
    if ((signal === undefined && leg.isSignalled) || leg.turnouts.size > 0 || this.#isWanted(leg.block)) return false;
    return canBePassed(way, index, (other) => {
      const owner = this.#owners.get(other.block);
      return owner ? owner.intent?.legs.includes(other) === true : this.#isFree(other.block);
    });
  }

  #isWanted(block: string): boolean {
    return this.#others.some(({ intent }) => intent?.destination === block);
  }

  #isFree(block: string): boolean {
    return !this.#owners.has(block) && (isVacant(this.#layout, block) || this.#train.where.blocks.includes(block));
  }

  /** The first of the blocks that the train cannot have for this hop. */
  #inTheWay(hop: Hop, blocks: readonly string[]): string | undefined {
    const own = [...this.#train.where.blocks, ...this.#train.claims];
    const isLocked = (block: string): boolean =>
      !own.includes(block) && isLockedAgainst(this.#layout, block, hop, this.#train.id);
    return blocks.find((block) => !this.#isFree(block) || isLocked(block));
  }

  #describe(block: string): Grant["obstacle"] {
    const train = this.#owners.get(block);
    const [state, keeper] = [stateOf(this.#layout, block), train?.id ?? this.#layout.locks.idsOn(block)[0]];
    const kept = keeper === undefined ? "occupied" : `kept for ${nameOf(this.#layout, keeper)}`;
    return { words: `${nameOf(this.#layout, block)} is ${state === "clear" ? kept : state}`, train };
  }
}
