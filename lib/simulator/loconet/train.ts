import type { Unsubscribe } from "../../core/emitter";
import { Deadline } from "../../core/timers";
import type { CommandStation } from "./command-station";
import type { Block, Exit, TrackPlan } from "./track-plan";

export const CRUISING_SPEED = 64;
const BLOCK_MS_WHEN_CRUISING = 3000;
/** As a part of a block. */
const TRAIN_LENGTH = 0.25;
const SLOWEST_MOVING_SPEED = 2;

/** A train that obeys its slot and the track power, follows the turnouts, and trips the sensor of each block. */
export class Train {
  readonly locoAddress: number;
  readonly #station: CommandStation;
  readonly #blocks: ReadonlyMap<number, Block>;
  readonly #boundary: Deadline;
  readonly #unsubscribe: Unsubscribe;
  /** The sensors under its two ends, which are the same unless it is crossing between blocks. */
  #front: number;
  #rear: number;
  /** How far the front is through its block, from 0 to 1. */
  #position = 0.5;
  /** Blocks each millisecond, negative in reverse. */
  #velocity = 0;
  #movedAt = 0;

  constructor(station: CommandStation, plan: TrackPlan, locoAddress: number) {
    this.locoAddress = locoAddress;
    this.#station = station;
    this.#blocks = new Map(plan.blocks.map((block) => [block.sensor, block]));
    this.#front = this.#rear = plan.blocks[0]?.sensor ?? 1;
    this.#boundary = new Deadline(station.timers, () => this.#cross());
    station.setSensor(this.#front, true);
    this.#unsubscribe = station.traffic.on(() => this.#obey());
    this.#obey();
  }

  /** The sensors of the blocks that it is in. */
  get occupies(): number[] {
    return [...new Set([this.#rear, this.#front])];
  }

  close(): void {
    this.#unsubscribe();
    this.#boundary.stop();
  }

  #obey(): void {
    const motion = this.#station.power === "on" ? this.#station.slots.motionOf(this.locoAddress) : undefined;
    const speed = motion && motion.speed >= SLOWEST_MOVING_SPEED ? motion.speed : 0;
    const velocity = (motion?.direction === "reverse" ? -speed : speed) / CRUISING_SPEED / BLOCK_MS_WHEN_CRUISING;
    if (velocity === this.#velocity) return;
    const now = this.#station.timers.now();
    this.#position = Math.min(1, Math.max(0, this.#position + (now - this.#movedAt) * this.#velocity));
    this.#velocity = velocity;
    this.#setOff();
  }

  #setOff(): void {
    this.#movedAt = this.#station.timers.now();
    if (this.#velocity === 0) this.#boundary.stop();
    else this.#boundary.set(Math.max(0, (this.#nextBoundary() - this.#position) / this.#velocity));
  }

  /** The position at which one end next passes from one block to another. */
  #nextBoundary(): number {
    const isCrossing = this.#front !== this.#rear;
    if (this.#velocity > 0) return isCrossing ? TRAIN_LENGTH : 1;
    return isCrossing ? 0 : TRAIN_LENGTH;
  }

  #cross(): void {
    const forward = this.#velocity > 0;
    const isLeaving = this.#front !== this.#rear;
    const block = this.#blocks.get(this.#front);
    const ends = forward ? { lead: this.#front, tail: this.#rear } : { lead: this.#rear, tail: this.#front };
    const next = isLeaving ? ends.lead : this.#through(forward ? block?.forward : block?.reverse);
    this.#position = this.#nextBoundary();
    if (next === undefined) {
      this.#velocity = 0;
      return;
    }
    if (forward || isLeaving) this.#front = next;
    if (!forward || isLeaving) this.#rear = next;
    if (this.#position !== TRAIN_LENGTH) this.#position = 1 - this.#position;
    this.#setOff();
    this.#station.setSensor(isLeaving ? ends.tail : next, !isLeaving);
  }

  #through(exit: Exit): number | undefined {
    return typeof exit === "object" ? exit[this.#station.turnout(exit.turnout)] : exit;
  }
}
