import { isMoving } from "../../core/dcc/speeds";
import type { Unsubscribe } from "../../core/emitter";
import { Deadline } from "../../core/timers";
import type { CommandStation } from "./command-station";
import type { SimulatedTrack } from "./track";
import type { Direction, TrainStart } from "./track-plan";

export const CRUISING_SPEED = 64;
const BLOCK_MS_WHEN_CRUISING = 3000;
/** As a part of a block. */
const TRAIN_LENGTH = 0.25;
/** A train waits this far before a signal at stop. Once it is closer, it is too late to stop. */
const BRAKING_DISTANCE = 0.05;
const WAITING_PLACES = { forward: 1 - BRAKING_DISTANCE, reverse: TRAIN_LENGTH + BRAKING_DISTANCE };

/** A train that obeys its slot, the track power and the signals, follows the turnouts, and trips the sensor of each block. */
export class Train {
  readonly locoAddress: number;
  readonly #station: CommandStation;
  readonly #track: SimulatedTrack;
  readonly #boundary: Deadline;
  readonly #unsubscribe: Unsubscribe;
  /** The blocks under its two ends, which are the same unless it is crossing between blocks. */
  #front: number;
  #rear: number;
  /** How far the front is through its block, from 0 to 1. */
  #position = 0.5;
  /** Blocks each millisecond, negative in reverse. */
  #velocity = 0;
  #movedAt = 0;

  constructor(station: CommandStation, track: SimulatedTrack, { locoAddress, block }: TrainStart) {
    this.locoAddress = locoAddress;
    this.#station = station;
    this.#track = track;
    this.#front = this.#rear = block;
    this.#boundary = new Deadline(station.timers, () => this.#reachBoundary());
    track.place(block);
    this.#unsubscribe = station.traffic.on(() => this.#obey());
    this.#obey();
  }

  /** The sensors of the blocks that it is in. */
  get occupies(): number[] {
    return [...new Set([this.#rear, this.#front].map((block) => this.#track.sensorOf(block)))];
  }

  close(): void {
    this.#unsubscribe();
    this.#boundary.stop();
  }

  #obey(): void {
    const motion = this.#station.power === "on" ? this.#station.slots.motionOf(this.locoAddress) : undefined;
    const speed = motion && isMoving(motion.speed) ? motion.speed : 0;
    const direction = motion?.direction ?? "forward";
    const wanted = (direction === "reverse" ? -speed : speed) / CRUISING_SPEED / BLOCK_MS_WHEN_CRUISING;
    const velocity = this.#velocity === 0 && this.#mustWait(direction) ? 0 : wanted;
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

  /** The next position at which it must look at a signal, or one of its ends passes from one block to another. */
  #nextBoundary(): number {
    const isForward = this.#velocity > 0;
    if (this.#front !== this.#rear) return isForward ? TRAIN_LENGTH : 0;
    const direction = isForward ? "forward" : "reverse";
    const waitingPlace = WAITING_PLACES[direction];
    const isBefore = isForward ? this.#position < waitingPlace : this.#position > waitingPlace;
    if (isBefore && this.#track.signalAt(this.#front, direction)) return waitingPlace;
    return isForward ? 1 : TRAIN_LENGTH;
  }

  #mustWait(direction: Direction): boolean {
    const isAtSignal = this.#front === this.#rear && this.#position === WAITING_PLACES[direction];
    return isAtSignal && this.#track.showsStop(this.#front, direction);
  }

  #reachBoundary(): void {
    const direction = this.#velocity > 0 ? "forward" : "reverse";
    this.#position = this.#nextBoundary();
    if (this.#position !== WAITING_PLACES[direction]) {
      this.#cross(direction);
      return;
    }
    if (this.#mustWait(direction)) this.#velocity = 0;
    this.#setOff();
  }

  #cross(direction: Direction): void {
    const forward = direction === "forward";
    const isLeaving = this.#front !== this.#rear;
    const ends = forward ? { lead: this.#front, tail: this.#rear } : { lead: this.#rear, tail: this.#front };
    const next = isLeaving ? ends.lead : this.#track.blockAfter(this.#front, direction);
    if (next === undefined) {
      this.#velocity = 0;
      return;
    }
    if (forward || isLeaving) this.#front = next;
    if (!forward || isLeaving) this.#rear = next;
    if (this.#position !== TRAIN_LENGTH) this.#position = 1 - this.#position;
    this.#setOff();
    if (isLeaving) this.#track.leave(ends.tail);
    else this.#track.pass(ends.tail, direction, next);
  }
}
