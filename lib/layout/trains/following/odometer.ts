import { isMoving, MOVING_SPEEDS } from "../../../core/dcc/speeds";
import type { Timers } from "../../../core/timers";
import type { Motion } from "../cab";

/** A train with momentum may roll on for this long after it was told to stop. */
export const ROLL_MS = 3000;
const MAX_SPELLS = 200;

/** A time at one speed, with the readings at its start. */
interface Spell {
  readonly at: number;
  /** A part of full speed. */
  readonly pace: number;
  readonly distance: number;
  readonly movingMs: number;
}

/**
 * How far a train has run, going by the speeds that it was given, as milliseconds at full speed. That is the most
 * that it can have run: a train that has stalled is still counted, and so is one that is out of reach in an outage.
 */
export class Odometer {
  /** Its speed is known only while the layout has the locomotive. */
  isKnown = false;
  /** It stood when its speed was last known. */
  wasAtRest = false;
  readonly #timers: Timers;
  readonly #spells: Spell[] = [];
  #stoppedAt: number | undefined;

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  get pace(): number {
    return this.#spells.at(-1)?.pace ?? 0;
  }

  get distance(): number {
    return this.distanceAt(this.#timers.now());
  }

  /** For how long it has been told to move since that time. */
  movingMsSince(time: number): number {
    return this.#movingMsAt(this.#timers.now()) - this.#movingMsAt(time);
  }

  /** Each pace that it was given between two times, and for how long. There is nothing for a time that is too long ago. */
  spellsBetween(from: number, to: number): { pace: number; ms: number }[] | undefined {
    if (from < (this.#spells[0]?.at ?? Infinity)) return undefined;
    return this.#spells
      .map(({ at, pace }, index) => ({
        pace,
        ms: Math.min(to, this.#spells[index + 1]?.at ?? to) - Math.max(from, at),
      }))
      .filter(({ ms }) => ms > 0);
  }

  /** It is minus infinity for a time that is too long ago. */
  distanceAt(time: number): number {
    const spell = this.#spells.findLast(({ at }) => at <= time);
    return spell ? spell.distance + (time - spell.at) * spell.pace : -Infinity;
  }

  /** Whether the train may have moved since that time. With a hand throttle that is not known. */
  hasMovedSince(time: number): boolean | undefined {
    if (this.pace > 0 || (this.#stoppedAt !== undefined && this.#stoppedAt >= time - ROLL_MS)) return true;
    return this.isKnown ? false : undefined;
  }

  /** @param isLinked tells a locomotive that was given up from one that is out of reach. */
  note(motion: Motion | undefined, isLinked: boolean): void {
    this.isKnown = motion !== undefined;
    if (motion) this.wasAtRest = !isMoving(motion.speed);
    if (motion || isLinked) this.setPace(motion && isMoving(motion.speed) ? (motion.speed - 1) / MOVING_SPEEDS : 0);
  }

  setPace(pace: number): void {
    const at = this.#timers.now();
    if (pace === this.#spells.at(-1)?.pace) return;
    if (this.pace > 0 && pace === 0) this.#stoppedAt = at;
    this.#spells.push({ at, pace, distance: Math.max(0, this.distance), movingMs: this.#movingMsAt(at) });
    if (this.#spells.length > MAX_SPELLS) this.#spells.shift();
  }

  #movingMsAt(time: number): number {
    const spell = this.#spells.findLast(({ at }) => at <= time);
    if (!spell) return this.#spells[0]?.movingMs ?? 0;
    return spell.movingMs + (spell.pace > 0 ? time - spell.at : 0);
  }
}
