import { EMERGENCY_STOP, isMoving, MOVING_SPEEDS } from "../../core/dcc/speeds";
import type { Direction } from "../../layout/values";
import { SQUARE_CM, type Section } from "./sections";

/** Lengths that differ by less are the same, whatever the rounding. */
const HAIR_CM = 1e-6;
const LOCOMOTIVE_CM = SQUARE_CM;

/** What a decoder has been told. */
export interface Order {
  readonly speed: number;
  readonly direction: Direction;
}

/** How a train is built. A layout can see none of this. */
export interface Build {
  /** In centimetres, with the locomotive. */
  readonly length: number;
  /** In centimetres a second. */
  readonly topSpeed: number;
  /** The speed curve: the throttle's part of full speed is raised to this power. */
  readonly curve: number;
  /** The seconds that it takes between a stand and full speed. */
  readonly momentum: number;
  readonly wagonsDetected: boolean;
  /** A train with a driver who watches the line waits this far before a signal at stop. Any other runs past it. */
  readonly waitsBeforeSignal: number | undefined;
}

/** A light engine, which fits between two signals on a small drawing. */
export const USUAL_BUILD: Build = {
  length: LOCOMOTIVE_CM,
  topSpeed: 3 * SQUARE_CM,
  curve: 1,
  momentum: 1,
  wagonsDetected: true,
  waitsBeforeSignal: undefined,
};

export interface Place {
  /** From the rear to the front, each in the direction in which the train last ran. */
  readonly under: readonly Section[];
  /** How far the front is into the last section. */
  readonly front: number;
}

/** What a train asks of the track as it runs. */
export interface Line {
  showsStop(section: Section): boolean;
  /** The front of the train is at the end of this section. Gives the section that it runs into, if any. */
  leave(section: Section, train: SimulatedTrain): Section | undefined;
}

/** A train, or some wagons: where it is, and how it moves. */
export class SimulatedTrain {
  /** Wagons by themselves have none. */
  readonly locomotive: string | undefined;
  build: Build;
  /** A stalled train stands, whatever it is told. If `unseen`, it has lost its pickup and no detector sees it. */
  stall: "seen" | "unseen" | undefined;
  /** In centimetres a second. */
  velocity = 0;
  /** It stands against a buffer, or against a turnout that is set the other way. */
  isBlocked = false;
  /** The direction of the locomotive in which the present front of the train leads. */
  leading: Direction = "forward";
  isLocomotiveInFront = true;
  #place: Place;

  constructor(locomotive: string | undefined, place: Place, build: Build) {
    this.locomotive = locomotive;
    this.build = build;
    this.#place = place;
  }

  get under(): readonly Section[] {
    return this.#place.under;
  }

  /** How far its front is into the last section under it. */
  get front(): number {
    return this.#place.front;
  }

  get underLocomotive(): readonly Section[] {
    const { length } = this.build;
    if (length <= LOCOMOTIVE_CM) return this.under;
    return this.#part(this.isLocomotiveInFront ? 0 : length - LOCOMOTIVE_CM, LOCOMOTIVE_CM).under;
  }

  /** The sections in which it draws current. */
  get detectable(): readonly Section[] {
    if (this.stall === "unseen") return [];
    if (this.build.wagonsDetected) return this.under;
    return this.locomotive === undefined ? [] : this.underLocomotive;
  }

  /** The length of the undetected wagons that it pushes. */
  get undetectedFront(): number {
    const { wagonsDetected, length } = this.build;
    return wagonsDetected || this.isLocomotiveInFront ? 0 : Math.max(0, length - LOCOMOTIVE_CM);
  }

  /** Someone lifts the locomotive, and puts it back the other way round. */
  turnLocomotive(): void {
    this.leading = this.leading === "forward" ? "reverse" : "forward";
  }

  /** Someone pushes the train to the middle of a section, which is given in the direction of the train's front. */
  pushInto(section: Section): void {
    this.#place = { under: [section], front: Math.min(section.length, (section.length + this.build.length) / 2) };
    this.isBlocked = false;
  }

  /** Leaves the locomotive by itself, and gives its wagons. */
  uncouple(): SimulatedTrain {
    const length = this.build.length - LOCOMOTIVE_CM;
    const place = this.#part(this.isLocomotiveInFront ? LOCOMOTIVE_CM : 0, length);
    const wagons = new SimulatedTrain(undefined, place, { ...this.build, length });
    this.#place = this.#part(this.isLocomotiveInFront ? 0 : length, LOCOMOTIVE_CM);
    this.build = { ...this.build, length: LOCOMOTIVE_CM };
    return wagons;
  }

  /** Runs for a moment. With no order, as with no power, it stops dead. */
  run(seconds: number, order: Order | undefined, line: Line): void {
    if (!order || order.speed === EMERGENCY_STOP || this.stall) {
      this.velocity = 0;
      return;
    }
    const { topSpeed, curve, momentum } = this.build;
    const wanted = isMoving(order.speed) ? topSpeed * ((order.speed - 1) / MOVING_SPEEDS) ** curve : 0;
    const change = (topSpeed * seconds) / momentum;
    if (wanted > 0 && order.direction !== this.leading && this.velocity <= change) this.#reverse();
    const target = order.direction === this.leading ? wanted : 0;
    this.velocity = Math.min(this.velocity + change, Math.max(this.velocity - change, target));
    if (this.velocity > 0) this.#advance(this.velocity * seconds, line);
  }

  #reverse(): void {
    const { under, front } = this.#place;
    const fromFirstToFront = under.slice(0, -1).reduce((sum, { length }) => sum + length, front);
    const rear = Math.max(0, fromFirstToFront - this.build.length);
    this.#place = { under: under.toReversed().map((one) => one.back()), front: (under[0]?.length ?? 0) - rear };
    this.isLocomotiveInFront = !this.isLocomotiveInFront;
    this.leading = this.leading === "forward" ? "reverse" : "forward";
    this.velocity = 0;
    this.isBlocked = false;
  }

  #advance(distance: number, line: Line): void {
    let left = distance;
    for (let section = this.under.at(-1); section;) {
      const { under, front } = this.#place;
      // Once it is past the place for waiting, it is too late to stop.
      const waitingPlace = Math.max(0, section.length - (this.build.waitsBeforeSignal ?? 0));
      const mustWait =
        this.build.waitsBeforeSignal !== undefined && front <= waitingPlace + HAIR_CM && line.showsStop(section);
      const end = mustWait ? waitingPlace : section.length;
      this.#place = { under, front: Math.min(end, front + left) };
      left -= end - front;
      if (left < -HAIR_CM) break;
      section = mustWait ? undefined : line.leave(section, this);
      this.isBlocked = !section && !mustWait;
      if (section) this.#place = { under: [...under, section], front: 0 };
      else this.velocity = 0;
    }
    if (this.under.length > 1) this.#place = this.#part(0, this.build.length);
  }

  /** The place of a length of the train that begins `skip` behind its front. */
  #part(skip: number, length: number): Place {
    const { under } = this.#place;
    const lengthAt = (index: number): number => under[index]?.length ?? 0;
    let last = under.length - 1;
    let front = this.#place.front - skip;
    while (front < 0 && last > 0) front += lengthAt(--last);
    let first = last;
    for (let covered = front; covered < length - HAIR_CM && first > 0;) covered += lengthAt(--first);
    return { under: under.slice(first, last + 1), front };
  }
}
