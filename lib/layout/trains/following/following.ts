/** Works out which train has come into a block. */
import { CLEAR_MS, type Arrival, type Detector } from "../../holds/detector";
import type { Surroundings } from "../../things/thing";
import { DIRECTIONS, otherWay, type Direction } from "../../values";
import type { Footprint } from "./footprint";
import type { Hop, Leg } from "./track-map";
import { hopsAhead } from "./track-state";

/** A train that is still seen can be taken to have entered a block only for this long after the block was reported. */
const FRESH_MS = 5000;
/** One that has left its own block gets longer. What is older than this stood there already, and is not that train. */
const VANISHED_MS = 15_000;
const BY_HAND_MS = 60_000;
/** What shows up again behind a train this soon after it went quiet is that train's last wagon. */
const TAIL_MS = 10_000;
/** A train is looked for no further away than this many blocks. */
const MAX_HOPS = 30;

export interface Followed {
  readonly footprint: Footprint;
  /** The blocks that it has leave to run into. */
  readonly expected: readonly string[];
  enter(direction: Direction, hops: readonly Hop[], arrival: Arrival): void;
}

interface Move {
  readonly train: Followed;
  readonly direction: Direction;
  readonly hops: readonly Hop[];
  readonly likelihood: number;
}

export class Following {
  readonly #layout: Surroundings;
  /** The arrivals that no train has explained yet, by block. */
  readonly #arrivals = new Map<string, Arrival>();

  constructor(layout: Surroundings) {
    this.#layout = layout;
    layout.holds.blocks.arrived.on(({ block, arrival }) => this.#arrivals.set(block, arrival));
  }

  /** Gives each arrival to the train that most likely made it, and returns those trains. */
  follow(trains: readonly Followed[]): Followed[] {
    const moved: Followed[] = [];
    // A train may have come into several blocks during an outage, and each opens the way to the next.
    for (let count = -1; count < moved.length;) {
      count = moved.length;
      for (const [block, arrival] of this.#arrivals) moved.push(...this.#explain(trains, block, arrival));
    }
    return moved;
  }

  /** A detector has read the locomotive's own address in the block. Tells whether it has come there from next door. */
  identify(train: Followed, block: string): boolean {
    const now = this.#layout.timers.now();
    const arrival = this.#arrivals.get(block) ?? { since: now, seenAt: now };
    this.#arrivals.delete(block);
    const [move, second] = DIRECTIONS.flatMap((direction) => {
      const hop = hopsAhead(this.#layout, train.footprint.head(direction)).find(({ to }) => to.block === block);
      return hop ? [{ direction, hop }] : [];
    });
    if (move && !second) train.enter(move.direction, [move.hop], arrival);
    return move !== undefined && !second;
  }

  #explain(trains: readonly Followed[], block: string, arrival: Arrival): Followed[] {
    const isOwn = ({ footprint }: Followed): boolean => footprint.blocks.includes(block);
    if (!this.#detector(block)?.isOccupied || trains.some(isOwn)) {
      this.#arrivals.delete(block);
      return [];
    }
    const age = this.#layout.timers.now() - arrival.seenAt;
    const isFresh = (train: Followed, direction: Direction): boolean =>
      age <= FRESH_MS ||
      (this.#hasVanished(train, direction) && age <= (train.footprint.odometer.isKnown ? VANISHED_MS : BY_HAND_MS));
    const moves = trains.flatMap((train) =>
      DIRECTIONS.flatMap((direction): Move[] => {
        const hops = isFresh(train, direction) && this.#wayInto(train, direction, block, arrival);
        const likelihood = hops ? this.#likelihood(train, direction, hops, arrival) : 0;
        return hops && likelihood > 0 ? [{ train, direction, hops, likelihood: likelihood - hops.length / 100 }] : [];
      }),
    );
    const [best, second] = moves.sort((one, other) => other.likelihood - one.likelihood);
    // A doubtful case is settled when one of the trains leaves its own block.
    if (best && best.likelihood === second?.likelihood) return [];
    const tails = best && best.likelihood > 4 ? [] : trains.flatMap((train) => this.#tailIn(train, block, arrival));
    if (tails[0]) tails[0].train.footprint.takeBack(tails[0].hop);
    else best?.train.enter(best.direction, best.hops, arrival);
    const train = tails[0]?.train ?? best?.train;
    if (train) this.#arrivals.delete(block);
    return train ? [train] : [];
  }

  /** The move back into the block that the train was thought to have left a moment ago, or that it may still be on. */
  #tailIn(train: Followed, block: string, { seenAt }: Arrival): { train: Followed; hop: Hop }[] {
    const { footprint } = train;
    const { quietAt = -Infinity } = this.#detector(block) ?? {};
    const { odometer, lastLeft, isStartUntested, unseen } = footprint;
    const hasJustLeft = seenAt - quietAt <= TAIL_MS && lastLeft === block && odometer.isKnown && !isStartUntested;
    const neverLeft = unseen.has(block) && odometer.hasMovedSince(seenAt) === false;
    if (!hasJustLeft && !neverLeft) return [];
    const behind = hopsAhead(this.#layout, footprint.head(otherWay(footprint.heading)));
    return behind.filter(({ to }) => to.block === block).map((hop) => ({ train, hop }));
  }

  /**
   * The way as the turnouts stand. It may lead through blocks that are quiet now, if the train could have passed them
   * unseen: in an outage, in the time of a blink, or while it was not seen anywhere else either.
   */
  #wayInto(train: Followed, direction: Direction, block: string, { since, seenAt }: Arrival): Hop[] | undefined {
    const head = train.footprint.head(direction);
    const [hasVanished, wasBlind] = [this.#hasVanished(train, direction), since < seenAt];
    const mayHavePassed = (id: string): boolean => {
      const detector = this.#detector(id);
      const holder = this.#layout.holds.trainOn(id);
      if (!detector || detector.isBlind || detector.isOccupied) return false;
      if (holder !== undefined && !train.footprint.unseen.has(id)) return false;
      if (wasBlind) return !detector.isDetecting && (hasVanished || train.expected.includes(block));
      return seenAt - detector.reportedAt < CLEAR_MS || (hasVanished && train.expected.includes(block));
    };
    const ways = new Map<Leg, Hop[]>(head ? [[head, []]] : []);
    for (const [leg, hops] of ways) {
      for (const hop of hopsAhead(this.#layout, leg)) {
        if (hop.to.block === block) return [...hops, hop];
        if (hops.length < MAX_HOPS && !ways.has(hop.to) && mayHavePassed(hop.to.block))
          ways.set(hop.to, [...hops, hop]);
      }
    }
    return undefined;
  }

  /** 0 rules the move out. Of two moves, the one with the higher number is believed. */
  #likelihood(train: Followed, direction: Direction, hops: readonly Hop[], arrival: Arrival): number {
    const { footprint, expected } = train;
    const hasMoved = footprint.odometer.hasMovedSince(arrival.since);
    const isExpected = hops.every(({ to }) => expected.includes(to.block));
    const hasVanished = this.#hasVanished(train, direction);
    const isAhead = footprint.facing !== "unknown" && direction === footprint.heading;
    // Its head may have come in just as the power went, and then shows up only with the rest of the train.
    if (
      isExpected &&
      isAhead &&
      (hasVanished || this.#detector(footprint.head()?.block ?? "")?.hasJustReturned(footprint.enteredAt))
    )
      return 6;
    if (hasMoved === false) return 0;
    if (hasMoved && isAhead && isExpected) return 6;
    // Its link went down just as it was told to start.
    if (isExpected && hasMoved === undefined) return 5;
    // What is there when the layout starts may have stood there all along.
    if (arrival.since === -Infinity && !(hasVanished && hasMoved)) return 0;
    if (hasMoved && !isAhead && footprint.facing === "seen" && !footprint.isStartUntested) return 0;
    if (!hasVanished && this.#couldBeFromBeyond(footprint, hops, arrival)) return 0;
    return (hasMoved && isAhead ? 3 : 1) + Number(hasVanished);
  }

  /** Something that is no placed train stood on the far side of the block when it was entered. */
  #couldBeFromBeyond({ blocks }: Footprint, hops: readonly Hop[], { since }: Arrival): boolean {
    return hopsAhead(this.#layout, hops.at(-1)?.to).some(({ to: { block } }) => {
      const { enteredAt = Infinity, isOccupied = false, quietAt = -Infinity } = this.#detector(block) ?? {};
      const isStranger = !blocks.includes(block) && this.#layout.holds.trainOn(block) === undefined;
      return isStranger && (isOccupied || quietAt >= since - CLEAR_MS) && enteredAt < since;
    });
  }

  #hasVanished({ footprint }: Followed, direction: Direction): boolean {
    return this.#detector(footprint.head(direction)?.block ?? "")?.isVacant === true;
  }

  #detector(block: string): Detector | undefined {
    return this.#layout.holds.blocks.detector(block);
  }
}
