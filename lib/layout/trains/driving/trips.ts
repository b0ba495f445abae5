import { EMERGENCY_STOP, isMoving } from "../../../core/dcc/speeds";
import { allOf, Emitter, type Unsubscribe } from "../../../core/emitter";
import { SignalboxError, toError } from "../../../core/errors";
import type { SharedTraffic, Surroundings } from "../../things/thing";
import type { Overtaking } from "../engine";
import { nameOf } from "../following/track-state";
import { Presence, type Hauler } from "../presence";
import { after, type DataAfter, type Order, type Status, type TrainEvent, type Trip, type Trouble } from "../states";
import { paceIn } from "../train-memory";
import { Journey, lostWay, type Pace } from "./journey";
import { checkDestination } from "./limits";

export interface GotoOptions extends Pace {
  /** Stops the train, which keeps its destination. */
  readonly signal?: AbortSignal | undefined;
  /** When its way becomes unknown the train stops. With this, it goes on once the way is known again. */
  readonly resume?: boolean | undefined;
  /** @internal A name for whoever gives the order, which is kept with the destination. */
  readonly owner?: string | undefined;
}

/** @internal A timetable that has charge of a train. */
export interface Conductor {
  /** Every order to this block is the timetable's own, whoever gives it. So anyone can resume the train. */
  readonly destination: string | undefined;
  readonly options: GotoOptions;
  /** Why the train may not leave yet. */
  readonly whyStay: string | undefined;
}

interface TripsSurroundings extends Surroundings {
  readonly traffic: SharedTraffic & { readonly presences: readonly Presence[] };
}

const WHILE_REPORTS_ARE_LATE = "It waits until all the detectors have reported";

/** @internal Takes one train from state to state: it starts each trip, drives it, and stops it if something goes wrong. */
export class Trips {
  readonly presence: Presence;
  readonly changed = new Emitter();
  readonly close: Unsubscribe;
  conductor: Conductor | undefined;
  readonly #layout: TripsSurroundings;
  #status: Status = { state: "unplaced" };
  #hadPower = true;

  constructor(layout: TripsSurroundings, hauler: Hauler) {
    this.#layout = layout;
    this.presence = new Presence(layout, hauler, {
      intent: () => (this.#whyStay === undefined ? this.journey : undefined),
      isLost: () => this.#status.state === "lost",
      strayed: (...how) => this.#strayed(...how),
    });
    const { engine } = hauler;
    engine.forbids = (speed, direction, by) => {
      if (by instanceof Journey) return undefined;
      const words = this.presence.guard.forbids(speed, direction);
      if (words !== undefined) this.#look();
      return words;
    };
    this.close = allOf(
      engine.changed.on(() => this.presence.footprint.noteMotion(engine.motion, hauler.isLinked)),
      engine.ordered.on(({ by, hasSpeed }) => {
        // Stop the train, unless the new command sets a speed.
        if (by !== this && !(by instanceof Journey)) this.cancel("it was given another command", !hasSpeed);
      }),
      engine.overtaken.on((how) => this.#overtaken(how)),
    );
  }

  get status(): Status {
    return this.#status;
  }

  get trouble(): Trouble | undefined {
    const status = this.#status;
    if (status.state !== "waiting") return "trouble" in status ? status.trouble : undefined;
    const { obstructedAt: block, why: words = "" } = status.journey;
    return block === undefined ? undefined : { reason: "obstructed", words, block };
  }

  /** Resolves when the train has stopped in the block. */
  async begin(block: string | undefined, given: GotoOptions): Promise<void> {
    const options = this.#conductorTo(block)?.options ?? given;
    const { signal, owner, resume = false } = options;
    signal?.throwIfAborted();
    if (block === undefined) throw new SignalboxError("bad-input", `${this.#ownName} has no destination: name a block`);
    this.#layout.traffic.map.check(block, this.#name(block));
    checkDestination(this.#layout, this.presence.id, block);
    if (options.percent === 0)
      throw new SignalboxError("bad-input", `${this.#ownName} cannot go anywhere at a speed of 0%`);
    if (this.#status.state === "standing" || this.#status.state === "by-hand") this.presence.prepareForOrder();
    const obstacle = this.presence.whyUnplaced ?? (resume ? undefined : this.#outOfSight());
    if (obstacle !== undefined)
      throw lostWay(`${this.#ownName} cannot go to ${this.#name(block)}, because ${obstacle}`);
    this.presence.guard.isShunting = false;
    const before = this.journey;
    const journey = block === this.#status.trip?.block ? before : undefined;
    this.#finish(overtaken("it was given another order"));
    await new Promise<void>((resolve, reject) => {
      const pause = (): void => this.pause("of a deploy");
      signal?.addEventListener("abort", pause);
      const finish = (error?: SignalboxError): void => {
        signal?.removeEventListener("abort", pause);
        if (error) reject(error);
        else resolve();
      };
      const order = { goesOnByItself: resume, finish };
      const trip = { block, pace: paceIn(options), owner, order };
      const status = this.#status;
      if (status.state === "lost") this.on("vanished", { ...status, trip });
      else this.on("ordered", { trip, journey: journey ?? new Journey(this.#layout, this.presence, block) });
      this.#layout.reports.together(() => {
        if (!journey) this.#breakOff(before, true);
        this.#acquire(order);
        this.#look();
      });
    });
  }

  /** Stops a train that drives itself. It keeps its destination, and its owner may send it on. */
  pause(why: string): void {
    if (this.#status.trip?.order) this.#fail(overtaken(why), true);
    this.#look();
  }

  /** Stops a train that has a destination. It keeps that, and goes on only when someone resumes it. */
  interrupt(why: string): void {
    this.#fail(overtaken(why));
    this.#look();
  }

  /** Stops a train that the layout has in any way. */
  async stop(speed: 0 | typeof EMERGENCY_STOP): Promise<void> {
    this.interrupt("it was told to stop");
    await this.presence.engine.drive({ speed }, { by: this });
  }

  /** Looks at the train, and takes its next decision. */
  update(): void {
    this.presence.observe();
    this.#watchPower();
    this.#watchSight();
    this.#watchHand();
    this.#proceed();
    const keepsItsWay = this.presence.intent ?? (this.#status.state === "lost" || this.trouble?.reason === "overdue");
    if (!keepsItsWay) this.presence.letGoOnceSettled(this.#status.trip !== undefined);
  }

  get journey(): Journey | undefined {
    return "journey" in this.#status ? this.#status.journey : undefined;
  }

  get #whyStay(): string | undefined {
    if (this.journey?.hasBegun) return undefined;
    const isDeaf = this.#layout.holds.blocks.mayReportLate(this.#block ?? "");
    return this.#conductorTo(this.#status.trip?.block)?.whyStay ?? (isDeaf ? WHILE_REPORTS_ARE_LATE : undefined);
  }

  #conductorTo(block: string | undefined): Conductor | undefined {
    return block !== undefined && block === this.conductor?.destination ? this.conductor : undefined;
  }

  get #ownName(): string {
    return this.presence.settings.name;
  }

  on<E extends TrainEvent>(event: E, data: DataAfter<E>): void {
    this.#status = after(this.#status, event, data);
  }

  get #block(): string | undefined {
    return this.presence.footprint.head()?.block;
  }

  #look(): void {
    this.#layout.traffic.update(this.presence.id);
  }

  /** A train does not start by itself when the power returns. */
  #watchPower(): void {
    const hasPower = this.#layout.holds.blocks.supplyOf(this.#block ?? "") !== "off";
    if (this.#hadPower && !hasPower && this.#status.trip) this.#fail(overtaken("the track power was cut"));
    this.#hadPower = hasPower;
  }

  #watchSight(): void {
    const [status, block = ""] = [this.#status, this.#block];
    const { trip } = status;
    const isMissing = this.presence.isMissing(trip?.block);
    if (isMissing === undefined || isMissing === (status.state === "lost")) return;
    if (!isMissing) {
      if (trip)
        this.on("foundOnItsWay", { trip, why: `It stopped because it was not detected in ${this.#name(block)}` });
      else this.on("found", {});
      return;
    }
    this.presence.footprint.doubtRun();
    if (trip?.order) this.#fail(lostWay(`it is no longer detected in ${this.#name(block)}`));
    else if (this.presence.mustStopIfMissing) this.halt(0);
    const words = `No detector sees it in ${this.#name(block)}: put it back on the rails there, place it, or take it off`;
    this.on("vanished", { trip, trouble: { reason: "lost", words, block } });
  }

  #watchHand(): void {
    const { engine, guard, isOnTheMove } = this.presence;
    const { motion } = engine;
    this.on(isOnTheMove ? "driven" : "cameToRest", {});
    if (this.#status.state !== "by-hand" || !motion || engine.isStopping) return;
    if (guard.forbids(motion.speed, motion.direction) !== undefined) this.halt(0);
  }

  #proceed(): void {
    const { trip } = this.#status;
    if (!trip) return;
    if (!this.#layout.thing(trip.block)) this.cancel("its destination was deleted", true);
    if (!trip.order) return;
    try {
      const [unplaced, outOfSight] = [this.presence.whyUnplaced, this.#outOfSight()];
      if (unplaced !== undefined) throw new SignalboxError("refused", unplaced, { reason: "astray" });
      if (outOfSight !== undefined && !this.journey) return;
      if (outOfSight !== undefined) throw lostWay(outOfSight);
      const journey = this.journey ?? new Journey(this.#layout, this.presence, trip.block);
      if (!this.journey) this.on("ordered", { trip, journey });
      this.#drive(trip, journey);
    } catch (error) {
      this.#fail(toError(error));
    }
  }

  #drive(trip: Trip, journey: Journey): void {
    const whyStay = this.#whyStay;
    if (whyStay !== undefined) {
      journey.why = whyStay;
      return;
    }
    journey.pace = trip.pace;
    const hasArrived = journey.proceed(this.#layout.traffic.presences);
    if (!hasArrived) {
      this.on(journey.why === undefined ? "started" : "held", { trip, journey });
      this.presence.tellProgress(trip.block, journey.why, journey.isHeldUp);
      return;
    }
    journey.end();
    this.on("arrived", {});
    this.presence.arrived();
    // Whoever hears of the arrival should find it in the locomotive's value.
    this.changed.emit();
    trip.order?.finish();
  }

  /** The cab takes the locomotive back by itself after an outage, but only if it has had it. */
  #acquire(order: Order): void {
    this.presence.engine.acquire().catch((thrown: unknown) => {
      const { code, message, reason } = toError(thrown);
      if (order !== this.#status.trip?.order) return;
      if (order.goesOnByItself && reason !== "in-use") this.#layout.timers.after(1000, () => this.#acquire(order));
      else this.#fail(new SignalboxError(code, `it could not be acquired. ${message}`, { reason }));
    });
  }

  #outOfSight(): string | undefined {
    if (this.#status.state === "lost") return `it is not detected in ${this.#name(this.#block ?? "")}`;
    return this.presence.whyOutOfReach;
  }

  #overtaken(how: Overtaking): void {
    if (!this.#status.trip) return;
    // After a stop of all trains the command station still has its speed, and would start it again with the power.
    if (how === "halted") this.#fail(overtaken("all trains were stopped"));
    else if (how === "throttle") this.cancel("another throttle took over", false);
    else if (this.#status.trip.order) {
      const isTaken = this.presence.whyOutOfReach === undefined;
      this.#fail(isTaken ? overtaken("its locomotive was taken away") : lostWay("its link is down"));
    }
    this.#look();
  }

  /** Its head has come into a block that it had no leave for. */
  #strayed(words: string, block: string, isOurs: boolean): void {
    if (!this.#status.trip) return;
    if (isOurs) this.#fail(new SignalboxError("refused", words, { reason: "astray" }), false, block);
    else this.cancel("another throttle took over", false);
  }

  /** Ends the trip for good. */
  cancel(why: string, mustStop: boolean): void {
    const status = this.#status;
    if (!status.trip) return;
    const journey = this.journey;
    this.#finish(overtaken(why));
    if (status.state === "lost") this.on("vanished", { ...status, trip: undefined });
    else this.on("cancelled", {});
    this.#breakOff(journey, mustStop);
    this.#look();
  }

  /**
   * Stops the train, which keeps its destination.
   * @param isPause is for a deploy, after which the trip's owner may send the train on.
   */
  #fail(error: SignalboxError, isPause = false, block = this.#block ?? ""): void {
    const { trip } = this.#status;
    if (!trip) return;
    const { reason } = error;
    const why = `It stopped because ${error.message}`;
    const isTrouble = reason === "astray" || reason === "overdue";
    const trouble = isTrouble ? ({ reason, words: why, block } as const) : this.trouble;
    if (isTrouble) this.presence.footprint.doubtRun();
    const journey = this.journey;
    if (!isPause && reason !== "unknown") trip.owner = undefined;
    if (!(trip.order?.goesOnByItself && reason === "unknown")) this.#finish(error);
    // The first fault explains the most.
    if (isTrouble || !trouble || trouble.reason === "obstructed")
      this.on("stopped", { trip, why, trouble: isTrouble ? trouble : undefined });
    this.#breakOff(journey, reason !== "astray");
    if (reason === "astray") this.halt(EMERGENCY_STOP);
  }

  #finish(error: SignalboxError): void {
    const { trip } = this.#status;
    const order = trip?.order;
    if (!trip || !order) return;
    trip.order = undefined;
    const message = `${this.#ownName} did not reach ${this.#name(trip.block)}, because ${error.message}`;
    order.finish(new SignalboxError(error.code, message, { reason: error.reason }));
  }

  /** Call it once the train's state has changed, since a stop can be reported back at once. */
  #breakOff(journey: Journey | undefined, mustStop: boolean): void {
    if (!journey) return;
    journey.end();
    this.presence.unsettle();
    if (mustStop && (journey.hasBegun || isMoving(this.presence.engine.motion?.speed))) this.halt(0);
  }

  /** The cab goes on trying after it has reported a stop as late. */
  halt(speed: number): void {
    this.presence.engine.drive({ speed }, { by: this }).catch(() => undefined);
  }

  #name(id: string): string {
    return nameOf(this.#layout, id);
  }
}

function overtaken(why: string): SignalboxError {
  return new SignalboxError("cancelled", why, { reason: "overtaken" });
}
