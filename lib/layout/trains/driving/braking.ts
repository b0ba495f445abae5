/** Decides when a train must begin to slow down to a crawl, for the place where it has to stop. */
import type { Surroundings } from "../../things/thing";
import type { Footprint } from "../following/footprint";
import { SETTLE_MS } from "../following/measures";
import type { Hop } from "../following/track-map";
import { settingsOf } from "../following/track-state";

/** Where room is short there is no more gradual braking than this, in seconds from full speed. */
export const QUICK_BRAKING = 3;
/** A speed that has not been learnt is taken to be this much more than its proportion to the crawl would make it. */
const CURVE = 1.5;
/** For this long a train runs on at its old speed, through its momentum and the time that the layout takes to look. */
const LAG_SECONDS = 0.7;

export interface Approach {
  /** The hops that it has leave to take, and how many of them it has not begun. */
  readonly hops: readonly Hop[];
  readonly blocksLeft: number;
  readonly destination: string;
  /** As parts of full speed. */
  readonly pace: number;
  readonly crawl: number;
  /** The seconds of braking from full speed that the user wants. */
  readonly gradual: number;
}

/**
 * A train crawls in the last two blocks before a stop. If it is to stop at a mark, it keeps its speed for as long as
 * still lets it come into the last block at a steady crawl, since only from there can the mark be found exactly.
 */
export class Braking {
  readonly #layout: Surroundings;
  readonly #footprint: Footprint;
  /** Once it has begun to brake for a mark, it does not speed up again until it may go further. */
  #begun: { readonly block: string; readonly seconds: number } | undefined;

  constructor(layout: Surroundings, footprint: Footprint) {
    this.#layout = layout;
    this.#footprint = footprint;
  }

  /** The seconds from full speed with which the train must brake to a crawl now. There are none while it may run on. */
  due(approach: Approach): number | undefined {
    const { hops, blocksLeft, gradual } = approach;
    const last = hops.at(-1)?.to;
    if (this.#begun?.block !== last?.block) this.#begun = undefined;
    if (!last || blocksLeft === 0) return Math.min(gradual, QUICK_BRAKING);
    if (blocksLeft > 2) return undefined;
    if (this.#footprint.measures.markIn(last) === undefined) return blocksLeft > 1 ? undefined : gradual;
    const seconds = this.#begun?.seconds ?? this.#forMark(approach);
    if (seconds !== undefined) this.#begun = { block: last.block, seconds };
    return seconds;
  }

  #forMark({ hops, blocksLeft, destination, pace, crawl, gradual }: Approach): number | undefined {
    const { measures, odometer, enteredAt, isRunSeen } = this.#footprint;
    const quick = Math.min(gradual, QUICK_BRAKING);
    const lengths = hops.map(({ from }) => settingsOf(this.#layout, "sensor", from.block)?.length);
    const slow = measures.speeds.fastestAt(crawl);
    const isMeasured = lengths.at(-1) !== undefined;
    // To learn its crawl, it crawls through the whole of the block before its destination.
    const needsLesson = slow === undefined || !measures.speeds.isFreshAt(crawl);
    if (isMeasured && needsLesson && hops.at(-1)?.to.block === destination) return quick;
    if (!isMeasured || slow === undefined) return blocksLeft > 1 ? undefined : quick;
    const fast = measures.speeds.fastestAt(pace) ?? (CURVE * slow * pace) / crawl;
    const [own = 0, ...between] = lengths;
    const run = isRunSeen ? (fast * odometer.movingMsSince(enteredAt)) / 1000 : Infinity;
    const room = between.reduce((sum: number, length = 0) => sum + length, Math.max(0, own - run));
    const needs = (seconds: number): number =>
      ((fast + slow) / 2) * seconds * (pace - crawl) + (slow * SETTLE_MS) / 1000;
    if (room > needs(gradual) + fast * LAG_SECONDS) return undefined;
    return room >= needs(gradual) ? gradual : quick;
  }
}
