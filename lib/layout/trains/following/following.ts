/** Works out which train has come into a block. */
import { CLEAR_MS } from "../../interlocking/passage";
import type { Surroundings } from "../../things/thing";
import type { Direction } from "../../values";
import type { Hop, Leg, TrackMap } from "./track-map";
import { isVacant, mayStand, stateOf } from "./track-state";
import { DIRECTIONS, UNSEEN_MS, type Whereabouts } from "./whereabouts";

/** A train next to a block can be taken to have entered it only for this long after the block was reported. */
const FRESH_MS = 5000;

export interface Followed {
  readonly where: Whereabouts;
  /** The blocks that are kept for it on its way. */
  readonly claims: readonly string[];
}

/** Something has come into a block, and no train is known to have. */
interface Arrival {
  /** When the block was last known to be clear. In an outage that is well before `seenAt`. */
  readonly since: number;
  readonly seenAt: number;
}

interface Clear {
  readonly from: number;
  /** When the block last became unknown, and when it was found clear again. */
  readonly lostAt?: number | undefined;
  readonly backAt?: number | undefined;
}

export class Following {
  readonly #layout: Surroundings;
  /** The blocks that were clear when they were last known. */
  readonly #clear = new Map<string, Clear>();
  readonly #arrivals = new Map<string, Arrival>();
  readonly #unseen = new WeakSet<Followed>();

  constructor(layout: Surroundings) {
    this.#layout = layout;
  }

  /** For a block that was kept clear for a train before a restart. */
  assumeWasClear(block: string): void {
    if (!this.#clear.has(block))
      this.#clear.set(block, { from: -Infinity, lostAt: this.#layout.timers.now() - UNSEEN_MS });
  }

  hear(block: string, isFirst: boolean): void {
    const now = this.#layout.timers.now();
    const clear = this.#clear.get(block);
    const state = stateOf(this.#layout, block);
    // The first answer after an outage may be a flicker, so for a moment it does not end the doubt.
    const lostAt = now - (clear?.backAt ?? now) < CLEAR_MS ? clear?.lostAt : undefined;
    if (state === "clear") {
      this.#clear.set(block, { from: isFirst ? -Infinity : now, ...clear, backAt: clear?.backAt ?? now });
    } else if (state === "unknown") {
      if (clear) this.#clear.set(block, { from: clear.from, lostAt: lostAt ?? now });
    } else {
      this.#clear.delete(block);
      // A block that was clear only for a moment has a dirty wheel in it, and no new train.
      if (clear && now - clear.from >= CLEAR_MS) this.#arrivals.set(block, { since: lostAt ?? now, seenAt: now });
    }
  }

  /** @param due holds the trains that something has happened to. Those that this moves are added. */
  follow(map: TrackMap, trains: readonly Followed[], due: Set<Followed>): void {
    // A long train may have come into several blocks during an outage, and each opens the way to the next.
    while ([...this.#arrivals].some(([block, arrival]) => this.#explain(map, trains, block, arrival, due)));
    for (const train of due) {
      const { where } = train;
      where.trim();
      if (where.head() && where.isUnseenFor(UNSEEN_MS)) this.#unseen.add(train);
      else this.#unseen.delete(train);
    }
  }

  /** A detector has read the locomotive's own address in the block. */
  identify(map: TrackMap, trains: readonly Followed[], { where }: Followed, block: string): void {
    if (where.blocks.includes(block) || map.legsOf(block).length === 0) return;
    // A train that is nowhere else may really share the block.
    for (const other of trains) if (other.where.blocks.length > 1) other.where.giveUp(block);
    const since = this.#arrivals.get(block)?.since ?? this.#layout.timers.now();
    this.#arrivals.delete(block);
    const [way, second] = DIRECTIONS.flatMap((direction) => {
      const hops = this.#wayTo(map, where.head(direction), block, false);
      return hops ? [{ direction, hops }] : [];
    });
    if (way && !second) where.advance(way.direction, way.hops, since);
    else where.place(map, block);
  }

  /** Gives the arrival to the train that most likely made it, and tells whether there was one. */
  #explain(map: TrackMap, trains: readonly Followed[], block: string, arrival: Arrival, moved: Set<Followed>): boolean {
    const holders = trains.filter(({ where }) => where.blocks.includes(block));
    const isTrack = map.legsOf(block).length > 0;
    if (!isTrack || isVacant(this.#layout, block) || holders.some((train) => !this.#unseen.has(train))) {
      this.#arrivals.delete(block);
      return false;
    }
    const wasInOutage = arrival.since < arrival.seenAt;
    const expected = wasInOutage ? trains.filter(({ claims }) => claims.includes(block)) : [];
    const isBeside = ({ where }: Followed): boolean =>
      DIRECTIONS.some((direction) => map.leadsInto(where.head(direction), block));
    const moves = (wasInOutage ? trains : trains.filter(isBeside)).flatMap((train) =>
      DIRECTIONS.flatMap((direction) => {
        // When the power returns, all trains show up again at once, and none of them has moved.
        if (holders.length > 0 && this.#hasJustShownUp(train, direction)) return [];
        if (expected.length > 0 && !expected.includes(train)) return [];
        const hops = this.#wayInto(map, train.where, direction, block, arrival);
        const likelihood = hops ? this.#likelihood(train, direction, hops, arrival) : 0;
        return hops && likelihood > 0 ? [{ train, direction, hops, likelihood }] : [];
      }),
    );
    const [best, second] = moves.sort((one, other) => other.likelihood - one.likelihood);
    // A doubtful case is settled when one of the trains leaves its own block.
    if (!best || best.likelihood === second?.likelihood) return false;
    for (const { where } of holders) where.giveUp(block);
    this.#arrivals.delete(block);
    best.train.where.advance(best.direction, best.hops, arrival.since);
    for (const train of [best.train, ...holders]) moved.add(train);
    return true;
  }

  #hasJustShownUp({ where }: Followed, direction: Direction): boolean {
    const sensor = this.#layout.thing(where.head(direction)?.block ?? "");
    return sensor?.isDetecting !== true || (sensor.steadyMs < CLEAR_MS && where.hasMovedSince(Infinity) !== true);
  }

  #wayInto(
    map: TrackMap,
    where: Whereabouts,
    direction: Direction,
    block: string,
    arrival: Arrival,
  ): Hop[] | undefined {
    const hasLeft = where.isUnseenFor(CLEAR_MS);
    if (!hasLeft && this.#layout.timers.now() - arrival.seenAt > FRESH_MS) return undefined;
    return this.#wayTo(map, where.head(direction), block, hasLeft && arrival.since < arrival.seenAt);
  }

  /** The way as the turnouts stand. Only after an outage may it lead through other blocks, which must be clear now. */
  #wayTo(map: TrackMap, head: Leg | undefined, block: string, mayBeFar: boolean): Hop[] | undefined {
    const starts = head ? map.branchesOf(head).filter(({ turnouts }) => mayStand(this.#layout, turnouts)) : [];
    const ways = new Map<Leg, Hop[]>(starts.map((leg) => [leg, []]));
    for (const [leg, hops] of ways) {
      for (const hop of leg.hops.filter(({ turnouts }) => mayStand(this.#layout, turnouts))) {
        if (hop.to.block === block) return [...hops, hop];
        if (mayBeFar && !ways.has(hop.to) && stateOf(this.#layout, hop.to.block) === "clear")
          ways.set(hop.to, [...hops, hop]);
      }
    }
    return undefined;
  }

  /** 0 rules the move out. Of two moves, the one with the higher number is believed. */
  #likelihood(
    { where, claims }: Followed,
    direction: Direction,
    hops: readonly Hop[],
    { since, seenAt }: Arrival,
  ): number {
    const hasMoved = where.hasMovedSince(since);
    if (hasMoved === false) return 0;
    const isExpected = hops.every(({ to }) => claims.includes(to.block));
    if (hasMoved && where.facing !== "unknown" && direction === where.heading) return isExpected ? 5 : 3;
    if (hasMoved && where.facing === "seen") return 0;
    // Its link went down just as it was told to start.
    if (hasMoved === undefined && isExpected) return 4;
    if (where.isUnseenFor(CLEAR_MS)) return 2;
    const couldBeFromBeyond = hops
      .at(-1)
      ?.to.hops.some(
        ({ to, turnouts }) =>
          mayStand(this.#layout, turnouts) &&
          !isVacant(this.#layout, to.block, this.#layout.timers.now() - seenAt) &&
          !where.blocks.includes(to.block),
      );
    return couldBeFromBeyond ? 0 : 1;
  }
}
