import { EMERGENCY_STOP, isMoving } from "../../core/dcc/speeds";
import type { DriversOrder } from "../events/events";
import type { LocomotiveSettings } from "../settings/thing-settings";
import type { Direction } from "../values";
import type { DriveOptions, Engine, TrainChange } from "./engine";

const HORN = 2;

/** An engineer who is `done` lets the train brake. One who is `lost` cannot watch it, so it stops at once. */
export type Parting = "done" | "lost" | "leave-running";

/** The functions that are on only while their buttons are down. With none marked, that is the horn on F2. */
export function momentaryFunctions(settings: LocomotiveSettings | undefined): Set<number> {
  if (settings?.momentary.length) return new Set(settings.momentary);
  return new Set(/horn|whistle/i.test(settings?.functions.get(HORN) ?? "horn") ? [HORN] : []);
}

/** A flow, a phone or a page at the controls of one locomotive. It is the `by` of its commands to the `Engine`. */
export class Engineer {
  readonly engine: Engine;
  /** The momentary functions whose buttons are down. */
  readonly #pressed = new Set<number>();
  #hasAcquired = false;
  #hasLeft = false;
  /** The layout had the locomotive already, so it keeps it afterwards. */
  #wasInUse = false;
  #movesUnderWay = 0;
  #wantedDirection: Direction | undefined;
  #wantedSpeed: number | undefined;
  readonly #tell: ((order: DriversOrder) => void) | undefined;

  /** @param tell hears when this engineer starts or stops the train, for the layout's events. */
  constructor(engine: Engine, tell?: (order: DriversOrder) => void) {
    this.engine = engine;
    this.#tell = tell;
  }

  /** Whether a speed or a direction is still on its way, so that a slider should not yet follow the locomotive. */
  get isDriving(): boolean {
    return this.#movesUnderWay > 0;
  }

  /** Takes the locomotive as it is. From now on this engineer answers for the train unless someone else drives it. */
  async acquire(steal = false): Promise<void> {
    this.#wasInUse = this.engine.motion !== undefined;
    await this.engine.acquire(steal);
    this.#hasAcquired = true;
  }

  /** Each command ends the one before, so a direction that is still on its way goes with the next. */
  async move({ speed, direction }: { speed?: number; direction?: Direction }, options?: DriveOptions): Promise<void> {
    const wasMoving = isMoving(this.#wantedSpeed ?? this.engine.motion?.speed);
    if (speed !== undefined && isMoving(speed) !== wasMoving) this.#tell?.(wasMoving ? "stop" : "start");
    this.#movesUnderWay++;
    this.#wantedSpeed = speed ?? this.#wantedSpeed;
    this.#wantedDirection = direction ?? this.#wantedDirection;
    try {
      await this.engine.drive({ speed, direction: this.#wantedDirection }, { ...options, by: this });
    } finally {
      if (--this.#movesUnderWay === 0) this.#wantedSpeed = this.#wantedDirection = undefined;
    }
  }

  /** A momentary function is on while its button is down. Any other changes over at each press. */
  async press(number: number, isDown: boolean, isMomentary: boolean, options: DriveOptions = {}): Promise<void> {
    if (isMomentary) this.#pressed[isDown ? "add" : "delete"](number);
    // Switching off is never withdrawn, so that a horn cannot be left sounding.
    if (isDown) await this.engine.drive({ functions: { [number]: isMomentary || "toggle" } }, options);
    else if (isMomentary) await this.engine.drive({ functions: { [number]: false } });
  }

  async releaseButtons(): Promise<void> {
    const functions: TrainChange["functions"] = Object.fromEntries([...this.#pressed].map((number) => [number, false]));
    this.#pressed.clear();
    await this.engine.drive({ functions }).catch(() => undefined);
  }

  /** Stops the train, unless someone else gave its latest speed. A stop that is reported as late is still sent. */
  async stop(how: Parting): Promise<void> {
    const { motion, drivenBy } = this.engine;
    const mayMove = drivenBy === this || this.isDriving || !motion || isMoving(motion.speed);
    const mustStop = how !== "leave-running" && this.#answersForTrain && mayMove;
    if (mustStop && how === "lost" && isMoving(this.#wantedSpeed ?? motion?.speed)) {
      this.#wantedSpeed = 0;
      this.#tell?.("lost");
    }
    await Promise.all([mustStop && this.move({ speed: how === "lost" ? EMERGENCY_STOP : 0 }), this.releaseButtons()]);
  }

  /** Stops the train as `stop` does, and frees a locomotive that was acquired only for this engineer, or is to be dispatched. */
  async leave(how: Parting = "done", { dispatch = false } = {}): Promise<void> {
    this.#hasLeft = true;
    try {
      await this.stop(how);
    } finally {
      if (this.#hasAcquired && this.#answersForTrain && (dispatch || !this.#wasInUse))
        await this.engine.release({ dispatch });
    }
  }

  /** An engineer who has left is still the `drivenBy` of a train whose stop was late. */
  get #answersForTrain(): boolean {
    const { drivenBy } = this.engine;
    const isUnattended = drivenBy === undefined || (drivenBy instanceof Engineer && drivenBy.#hasLeft);
    return drivenBy === this || (this.#hasAcquired && isUnattended);
  }
}
