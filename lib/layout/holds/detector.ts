/** The one place that judges a detector. Dirty wheels make it go quiet under a train, and noise makes it blink. */
import { Deadline, type Timers } from "../../core/timers";

/** A block counts as left only once its detector has been quiet this long. */
export const CLEAR_MS = 2000;
/** A shorter report is a blink, and no train. */
export const BLINK_MS = 500;

/** Detectors get this long to see their trains again after the track power has come on. */
export const RETURN_MS = 5000;

/** Something has come into a block, and no train is known to have. */
export interface Arrival {
  /** When the block was last known to be empty. After an outage that is well before `seenAt`. */
  readonly since: number;
  readonly seenAt: number;
}

/** After the track power is switched on, it is `returning` until the detectors have had time to answer. */
export type Supply = "on" | "off" | "returning";

/** What one block's detector has said, and what can be believed of it. */
export class Detector {
  /** Something is believed to be in the block. Only the detector can change that, and only while it can see. */
  isOccupied = false;
  /** When something was last seen to come in, and when the detector last lost sight of it. */
  enteredAt = -Infinity;
  quietAt = -Infinity;
  /** When it last began to report anything, even a blink. */
  reportedAt = -Infinity;
  readonly #timers: Timers;
  readonly #judged: (arrival?: Arrival) => void;
  readonly #lookAgain: Deadline;
  #reading: boolean | null = null;
  #isShownActive = false;
  #supply: Supply = "on";
  /** When its last report ended, even if that was a blink. */
  #reportEndedAt = -Infinity;
  /** There is one from when it goes blind until it has given a steady answer again. */
  #blindSince: number | undefined = -Infinity;
  #sightAt = -Infinity;
  #cutAt = -Infinity;

  /** @param judged hears when time has changed what is believed, with the arrival if something has come in. */
  constructor(timers: Timers, judged: (arrival?: Arrival) => void) {
    this.#timers = timers;
    this.#judged = judged;
    this.#lookAgain = new Deadline(timers, () => this.#judge());
  }

  get supply(): Supply {
    return this.#supply;
  }

  get isUnknown(): boolean {
    return this.#reading === null;
  }

  /** Its silence means nothing, since it is unknown or has no track power. */
  get isBlind(): boolean {
    return this.isUnknown || this.#supply !== "on";
  }

  /** It reports something now, or its sensor's off delay is still running. */
  get isDetecting(): boolean {
    return this.#reading === true || this.#isShownActive;
  }

  /** It has only just begun to report something, which may yet turn out to be a blink. */
  get isBlinking(): boolean {
    return this.#reading === true && !this.isOccupied && !this.isBlind;
  }

  /** It has just found a train again that it had lost, as after a short. Other detectors may still be waking. */
  hasJustReturned(trainCameAt: number): boolean {
    const hadLapse = this.reportedAt > this.quietAt && this.quietAt > trainCameAt;
    return hadLapse && this.#timers.now() - this.reportedAt < RETURN_MS;
  }

  /** It sees, and has been quiet for longer than dirty wheels explain. */
  get isVacant(): boolean {
    return !this.isDetecting && !this.isOccupied && this.#blindSince === undefined;
  }

  /**
   * @param reading is what the bus says.
   * @param isShownActive is the sensor's value, which follows the reading after its delays.
   */
  hear(reading: boolean | null, isShownActive: boolean): void {
    const now = this.#timers.now();
    const wasBlind = this.isBlind;
    if (reading && !this.#reading) {
      // Dirty wheels make an arrival stutter, so reports with short gaps between them count as one.
      if (now - this.#reportEndedAt >= BLINK_MS) this.reportedAt = now;
    } else if (!reading && this.#reading) {
      this.#reportEndedAt = now;
      if (this.isOccupied) this.quietAt = now;
    }
    this.#reading = reading;
    this.#isShownActive = isShownActive;
    if (wasBlind) this.#sightAt = now;
    this.#judge();
  }

  /** Tells whether something that was in the block when the power went has not come back with it. */
  setSupply(supply: Supply): boolean {
    const now = this.#timers.now();
    if (this.#supply === "on") this.#cutAt = now;
    this.#supply = supply;
    this.#sightAt = now;
    // A detector can go quiet a moment before the command station says that the power is off.
    const wasCutOff = this.isOccupied && this.quietAt > this.#cutAt - BLINK_MS;
    const didNotReturn = wasCutOff && !this.isBlind && this.#reading === false;
    if (didNotReturn) this.quietAt = now;
    this.#judge();
    return didNotReturn;
  }

  close(): void {
    this.#lookAgain.stop();
  }

  #judge(): void {
    const now = this.#timers.now();
    this.#lookAgain.clear();
    if (this.isBlind) {
      this.#blindSince ??= now;
      return;
    }
    const isActive = this.#reading === true;
    if (isActive && this.isOccupied) this.#blindSince = undefined;
    if (isActive === this.isOccupied && this.#blindSince === undefined) return;
    const dueAt = isActive ? this.reportedAt + BLINK_MS : Math.max(this.quietAt, this.#sightAt) + CLEAR_MS;
    if (now < dueAt) this.#lookAgain.set(dueAt - now);
    else if (isActive || !this.#isShownActive) this.#believe(isActive);
  }

  #believe(isOccupied: boolean): void {
    const arrival = { since: Math.min(this.#blindSince ?? Infinity, this.reportedAt), seenAt: this.reportedAt };
    if (isOccupied) this.enteredAt = arrival.since;
    this.isOccupied = isOccupied;
    this.#blindSince = undefined;
    this.#judged(isOccupied ? arrival : undefined);
  }
}
