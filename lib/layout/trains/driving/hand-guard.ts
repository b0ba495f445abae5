import { isMoving, MOVING_SPEEDS } from "../../../core/dcc/speeds";
import type { Surroundings } from "../../things/thing";
import type { Direction } from "../../values";
import { isLockedAgainst, signalAtStop } from "./clearance";
import type { Footprint } from "../following/footprint";
import type { Hop } from "../following/track-map";
import { hopsAhead, nameOf } from "../following/track-state";

/** Up to this many times its crawl, a guarded train may pull into the block before an obstacle. */
const CREEP = 1.5;

/** Tells when a placed train that is driven by hand must not go on: before a red signal, or another's track. */
export class HandGuard {
  /** The driver has overridden the guard. */
  isShunting = false;
  readonly #layout: Surroundings;
  readonly #train: { readonly id: string; readonly footprint: Footprint };
  /** The way that it was going when it was last stopped or refused. */
  #barred: Direction | undefined;

  constructor(layout: Surroundings, train: { readonly id: string; readonly footprint: Footprint }) {
    this.#layout = layout;
    this.#train = train;
  }

  get applies(): boolean {
    const { footprint } = this.#train;
    return this.#layout.traffic.rules.guardByHand && footprint.head() !== undefined && footprint.facing !== "unknown";
  }

  /** What the train was stopped for, while that is still in its way. */
  get why(): string | undefined {
    return this.#barred && this.applies && !this.isShunting ? this.#obstacle(this.#barred) : undefined;
  }

  /** Why the train may not have this speed now. */
  forbids(speed: number, direction: Direction): string | undefined {
    if (!isMoving(speed)) return undefined;
    const { footprint } = this.#train;
    const obstacle = this.applies && !this.isShunting ? this.#obstacle(direction) : undefined;
    const isSlow = (speed - 1) / MOVING_SPEEDS <= CREEP * footprint.crawl;
    const head = footprint.head(direction);
    const hasRoom = direction === footprint.heading && head && footprint.fitsIn(head) && !footprint.hasPulledIn;
    this.#barred = obstacle === undefined || (isSlow && hasRoom) ? undefined : direction;
    return this.#barred && obstacle;
  }

  #obstacle(direction: Direction): string | undefined {
    const { footprint } = this.#train;
    let leg = footprint.head(direction);
    // Wagons that are pushed reach each block before the locomotive is detected there.
    for (let count = 0; leg && count < 10; count++) {
      const [hop] = hopsAhead(this.#layout, leg);
      if (!hop) return count > 0 || leg.leadsOutOfSight ? undefined : this.#endOfWay(leg.hops[0]);
      const obstacle = this.#obstacleOn(hop);
      if (obstacle !== undefined || !footprint.isPushing(direction) || footprint.fitsIn(hop.to)) return obstacle;
      leg = hop.to;
    }
    return undefined;
  }

  /** The buffers are the driver's own affair. */
  #endOfWay(unlined: Hop | undefined): string | undefined {
    return unlined && `The turnouts in ${nameOf(this.#layout, unlined.to.block)} lie against it`;
  }

  #obstacleOn(hop: Hop): string | undefined {
    const { holds } = this.#layout;
    const isOwn = (block: string): boolean => holds.trainOn(block) === this.#train.id;
    // It may be the train itself that has just come into the block, and dropped the signal.
    if (holds.blocks.detector(hop.to.block)?.isBlinking || isOwn(hop.to.block)) return undefined;
    const signal = signalAtStop(this.#layout, hop);
    const occupied = holds.firstOccupied(hop.blocks)?.words;
    if (signal !== undefined || occupied !== undefined)
      return occupied ?? `${nameOf(this.#layout, signal ?? "")} is at stop`;
    for (const block of hop.blocks) {
      const isTrain = (id: string): boolean => this.#layout.thing(id)?.settings.kind === "locomotive";
      const other = holds.holdersOf(block).find((id) => id !== this.#train.id && isTrain(id));
      if (other !== undefined) return `${nameOf(this.#layout, block)} is kept for ${nameOf(this.#layout, other)}`;
      if (isLockedAgainst(this.#layout, block, hop)) return holds.lockOn(block)?.words;
    }
    return undefined;
  }
}
