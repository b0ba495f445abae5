import { EMERGENCY_STOP, isMoving } from "../../core/dcc/speeds";
import { Emitter, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { SignalboxError, toError } from "../../core/errors";
import type { End } from "../plans/graph";
import type { SharedTraffic, Surroundings } from "../things/thing";
import type { TrainCondition } from "../values";
import { Journey, lostWay, type Pace } from "./driving/journey";
import { checkDestination } from "./driving/limits";
import type { Overtaking } from "./engine";
import { legIn } from "./following/placing";
import { nameOf } from "./following/track-state";
import { Presence, type Hauler } from "./presence";
import { after, type DataAfter, type Order, type Status, type TrainEvent, type Trip, type Trouble } from "./states";
import { paceIn, recallTrain, rememberTrain } from "./train-memory";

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

/** @internal A train also knows the other trains. */
export interface TrainSurroundings extends Surroundings {
  readonly traffic: SharedTraffic & { readonly trains: readonly Train[]; readonly presences: readonly Presence[] };
}

/** A locomotive on the plans: where it is, what it is doing, and where it has been told to go. */
export class Train {
  /** @internal */
  readonly presence: Presence;
  /** @internal */
  conductor: Conductor | undefined;
  readonly #layout: TrainSurroundings;
  readonly #changed = new Emitter();
  readonly #subscriptions: Unsubscribe[];
  #status: Status = { state: "unplaced" };
  #hasStarted = false;
  #hadPower = true;

  /** @internal */
  constructor(layout: TrainSurroundings, hauler: Hauler) {
    this.#layout = layout;
    this.presence = new Presence(layout, hauler, {
      intent: () => (this.#whyStay === undefined ? this.#journey : undefined),
      strayed: (...how) => this.#strayed(...how),
    });
    const { engine } = hauler;
    engine.forbids = (speed, direction, by) => {
      if (by instanceof Journey) return undefined;
      const words = this.presence.guard.forbids(speed, direction);
      if (words !== undefined) this.#look();
      return words;
    };
    this.#subscriptions = [
      engine.changed.on(() => this.presence.footprint.noteMotion(engine.motion, hauler.isLinked)),
      engine.ordered.on(({ by, hasSpeed }) => {
        // Stop the train, unless the new command sets a speed.
        if (by !== this && !(by instanceof Journey)) this.#cancel("it was given another command", !hasSpeed);
      }),
      engine.overtaken.on((how) => this.#overtaken(how)),
    ];
  }

  get state(): TrainCondition {
    return this.#status.state;
  }

  /** The id of the block that its head is in. */
  get block(): string | undefined {
    return this.presence.footprint.head()?.block;
  }

  get destination(): string | undefined {
    return this.#status.trip?.block;
  }

  /** Why it stands, when it is waiting, interrupted or lost, or the guard has stopped it. */
  get why(): string | undefined {
    const status = this.#status;
    if (status.state === "waiting") return status.journey.why;
    if (status.state === "lost") return status.trouble.words;
    return status.state === "interrupted" ? status.why : this.presence.guard.why;
  }

  /** @internal Whether it is stopped before a red signal or another's track when it is driven by hand. */
  get isGuarded(): boolean {
    return this.presence.guard.applies;
  }

  /** @internal */
  get isShunting(): boolean {
    return this.presence.guard.isShunting;
  }

  /** Lets a train that is driven by hand pass red signals and enter occupied blocks, until its next order. */
  shunt(isOn: boolean): void {
    this.presence.guard.isShunting = isOn;
    this.#look();
  }

  /** @internal */
  get trouble(): Trouble | undefined {
    const status = this.#status;
    if (status.state !== "waiting") return "trouble" in status ? status.trouble : undefined;
    const { obstructedAt: block, why: words = "" } = status.journey;
    return block === undefined ? undefined : { reason: "obstructed", words, block };
  }

  /** @internal */
  get changed(): Subscribable<void> {
    return this.#changed;
  }

  /** @internal It is on its way, or will go on by itself as soon as it can. */
  get hasOrder(): boolean {
    return this.#status.trip?.order !== undefined;
  }

  /** @internal Who may send it on, if a deploy or a restart has stopped it on its way. */
  get interruptedFor(): string | undefined {
    const { trip } = this.#status;
    return trip?.order ? undefined : trip?.owner;
  }

  /** @internal Something may change with time alone. */
  get isRestless(): boolean {
    return this.#status.trip?.order !== undefined || this.state === "by-hand" || this.presence.isRestless;
  }

  /** Says that the whole train is in this block, and perhaps which block the front of its locomotive points towards. */
  place(block: string, facing?: string): void {
    const leg = legIn(this.#layout, this.#layout.traffic.map, block, facing);
    const detector = this.#layout.holds.blocks.detector(block);
    if (detector && !detector.isBlind && !detector.isDetecting && !this.#layout.holds.blocks.isSpot(block)) {
      const message = `${this.#ownName} was not placed, because ${this.#name(block)} detects no train`;
      throw new SignalboxError("refused", message);
    }
    const { footprint } = this.presence;
    this.#placeBy(block, () => {
      if (facing === undefined && footprint.blocks.includes(block)) footprint.shrinkTo(block);
      else footprint.putOn(leg, facing === undefined ? "unknown" : "told");
    });
  }

  /** @internal For a simulated train, whose block may not have been reported yet. It faces out of this end of a piece. */
  placeAt(block: string, { piece, index }: End): void {
    const isFront = (end: End): boolean => end.piece.points === piece.points && end.index === index;
    const leg = this.#layout.traffic.map.legsOf(block).find(({ stretch }) => stretch.exits.some(isFront));
    if (leg) this.#placeBy(block, () => this.presence.footprint.putOn(leg, "seen"));
  }

  /** @internal A transponder has found the locomotive in a block that it was not thought to be near. */
  locate(block: string): void {
    const leg = legIn(this.#layout, this.#layout.traffic.map, block, undefined);
    this.#placeBy(undefined, () => this.presence.footprint.putOn(leg, "unknown"));
  }

  /** Takes the train off the layout, which frees all of its track. A train that drives itself is stopped. */
  remove(): void {
    this.#cancel("it was taken off the layout", true);
    this.presence.footprint.putOn(undefined, "unknown");
    this.presence.forgetWay();
    this.#on("removed", {});
    this.#look();
  }

  /** Drives to the block, or with none to the destination that it has. Resolves when it has stopped there. */
  async goto(block = this.destination, given: GotoOptions = {}): Promise<void> {
    const options = this.#conductorTo(block)?.options ?? given;
    const { signal, owner, resume = false } = options;
    signal?.throwIfAborted();
    if (block === undefined) throw new SignalboxError("bad-input", `${this.#ownName} has no destination: name a block`);
    this.#layout.traffic.map.check(block, this.#name(block));
    checkDestination(this.#layout, this.presence.id, block);
    if (options.percent === 0)
      throw new SignalboxError("bad-input", `${this.#ownName} cannot go anywhere at a speed of 0%`);
    if (this.state === "standing" || this.state === "by-hand") this.presence.prepareForOrder();
    const obstacle = this.presence.whyUnplaced ?? (resume ? undefined : this.#outOfSight());
    if (obstacle !== undefined)
      throw lostWay(`${this.#ownName} cannot go to ${this.#name(block)}, because ${obstacle}`);
    this.presence.guard.isShunting = false;
    const before = this.#journey;
    const journey = block === this.destination ? before : undefined;
    this.#finish(overtaken("it was given another order"));
    await new Promise<void>((resolve, reject) => {
      const pause = (): void => this.interrupt("of a deploy");
      signal?.addEventListener("abort", pause);
      const finish = (error?: SignalboxError): void => {
        signal?.removeEventListener("abort", pause);
        if (error) reject(error);
        else resolve();
      };
      const order = { goesOnByItself: resume, finish };
      const trip = { block, pace: paceIn(options), owner, order };
      const status = this.#status;
      if (status.state === "lost") this.#on("vanished", { ...status, trip });
      else this.#on("ordered", { trip, journey: journey ?? new Journey(this.#layout, this.presence, block) });
      this.#layout.reports.together(() => {
        if (!journey) this.#breakOff(before, true);
        this.#acquire(order);
        this.#look();
      });
    });
  }

  /** Stops the train. One that drives itself keeps its destination. Resolves when the command station has the stop. */
  async stop(): Promise<void> {
    this.#fail(overtaken("it was told to stop"));
    this.#look();
    await this.presence.engine.drive({ speed: 0 }, { by: this });
  }

  /** Goes on to its destination, at the pace that it had unless another is given. Resolves when it is there. */
  resume(options: GotoOptions = {}): Promise<void> {
    return this.goto(undefined, { ...options, ...this.#status.trip?.pace, ...paceIn(options) });
  }

  /** @internal Stops a train that drives itself. It keeps its destination, and its owner may send it on. */
  interrupt(why: string): void {
    if (this.#status.trip?.order) this.#fail(overtaken(why), true);
    this.#look();
  }

  /** @internal Stops a train that drives itself, and makes it forget its destination. */
  withdraw(why: string): void {
    this.#cancel(why, true);
  }

  /** @internal A person says that the train is not on this block or turnout, and does not need it. */
  dismiss(id: string): void {
    const { footprint, reservation } = this.presence;
    if (this.#layout.holds.blocks.detector(id)?.isDetecting && footprint.blocks.includes(id)) return;
    if (reservation.holdings.has(id) && !footprint.blocks.includes(id)) {
      if (this.#journey) this.#fail(overtaken(`its hold on ${this.#name(id)} was dismissed`));
      else this.presence.forgetWay();
    }
    this.leave(id);
  }

  /** @internal It is known not to be on this block. */
  leave(block: string): void {
    this.presence.footprint.giveUp(block);
    if (this.block === undefined) this.remove();
    else this.#look();
  }

  /** @internal Finds its place on the plans, which may be new ones. */
  start(): void {
    const { memory, traffic } = this.#layout;
    const { footprint, reservation, engine } = this.presence;
    if (this.#hasStarted) {
      this.presence.redraw(traffic.map);
      if (this.block === undefined) this.remove();
      return;
    }
    this.#hasStarted = true;
    const trip = recallTrain(memory, traffic.map, this.presence);
    if (this.block === undefined) reservation.clear();
    else if (trip) this.#on("foundOnItsWay", { trip, why: "It waits to be told to go on" });
    else this.#on("placed", {});
    // A file from before drivers were noted tells only by the track that the train had been given.
    if (engine.wasLeftRunning || (!reservation.isEmpty && !footprint.isRunKnown)) this.presence.assumeRunning();
    if (!reservation.isEmpty && !engine.wasLeftRunning) this.#halt(0);
    this.presence.recordHolds();
  }

  /** @internal Called whenever something that concerns it has changed, and often while it `isRestless`. */
  update(): void {
    if (this.state !== "unplaced") {
      this.presence.observe();
      this.#watchPower();
      this.#watchSight();
      this.#watchHand();
      this.#proceed();
      const keepsItsWay = this.presence.intent ?? (this.state === "lost" || this.trouble?.reason === "overdue");
      if (!keepsItsWay) this.presence.letGoOnceSettled(this.#status.trip !== undefined);
    }
    this.presence.recordHolds();
    // With no file, the memory only serves the train's successor after a deploy, and `close` sees to that.
    if (this.#layout.memory.hasStore) this.#remember();
    this.#changed.emit();
  }

  /** @internal */
  close(): void {
    if (this.#status.trip?.order) this.#fail(overtaken("the layout has stopped or changed"), true);
    this.#remember();
    for (const unsubscribe of this.#subscriptions) unsubscribe();
  }

  get #journey(): Journey | undefined {
    return "journey" in this.#status ? this.#status.journey : undefined;
  }

  get #whyStay(): string | undefined {
    return this.#journey?.hasBegun ? undefined : this.#conductorTo(this.destination)?.whyStay;
  }

  #conductorTo(block: string | undefined): Conductor | undefined {
    return block !== undefined && block === this.conductor?.destination ? this.conductor : undefined;
  }

  get #ownName(): string {
    return this.presence.settings.name;
  }

  #on<E extends TrainEvent>(event: E, data: DataAfter<E>): void {
    this.#status = after(this.#status, event, data);
  }

  #look(): void {
    this.#layout.traffic.update(this.presence.id);
  }

  /** @param block is one that no other train can be in any more. */
  #placeBy(block: string | undefined, put: () => void): void {
    this.#layout.reports.together(() => {
      if (this.#journey) this.#cancel("it was placed again", true);
      else if (this.#status.trip) this.#fail(overtaken("it was placed again"));
      for (const other of this.#layout.traffic.trains)
        if (block !== undefined && other !== this && other.presence.footprint.blocks.includes(block))
          other.leave(block);
      const hasStood = this.presence.isSettled;
      put();
      this.presence.placed();
      if (hasStood) this.presence.forgetWay();
      this.#on("placed", {});
      this.#look();
    });
  }

  /** A train does not start by itself when the power returns. */
  #watchPower(): void {
    const hasPower = this.#layout.holds.blocks.supplyOf(this.block ?? "") !== "off";
    if (this.#hadPower && !hasPower && this.#status.trip) this.#fail(overtaken("the track power was cut"));
    this.#hadPower = hasPower;
  }

  #watchSight(): void {
    const [status, block = ""] = [this.#status, this.block];
    const { trip } = status;
    const isMissing = this.presence.isMissing(trip?.block);
    if (isMissing === undefined || isMissing === (status.state === "lost")) return;
    const unseen = `it is no longer detected in ${this.#name(block)}`;
    if (!isMissing) {
      if (trip)
        this.#on("foundOnItsWay", { trip, why: `It stopped because ${unseen.replace(" is no longer", " was not")}` });
      else this.#on("found", {});
      return;
    }
    this.presence.footprint.doubtRun();
    if (trip?.order) this.#fail(lostWay(unseen));
    else if (this.presence.mustStopIfMissing) this.#halt(0);
    const words = `No detector sees it in ${this.#name(block)}: put it back on the rails there, place it, or take it off`;
    this.#on("vanished", { trip, trouble: { reason: "lost", words, block } });
  }

  #watchHand(): void {
    const { engine, guard, isOnTheMove } = this.presence;
    const { motion } = engine;
    this.#on(isOnTheMove ? "driven" : "cameToRest", {});
    if (this.state !== "by-hand" || !motion || engine.isStopping) return;
    if (guard.forbids(motion.speed, motion.direction) !== undefined) this.#halt(0);
  }

  #proceed(): void {
    const { trip } = this.#status;
    if (!trip) return;
    if (!this.#layout.thing(trip.block)) this.#cancel("its destination was deleted", true);
    if (!trip.order) return;
    try {
      const [unplaced, outOfSight] = [this.presence.whyUnplaced, this.#outOfSight()];
      if (unplaced !== undefined) throw new SignalboxError("refused", unplaced, { reason: "astray" });
      if (outOfSight !== undefined && !this.#journey) return;
      if (outOfSight !== undefined) throw lostWay(outOfSight);
      const journey = this.#journey ?? new Journey(this.#layout, this.presence, trip.block);
      if (!this.#journey) this.#on("ordered", { trip, journey });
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
      this.#on(journey.why === undefined ? "started" : "held", { trip, journey });
      this.presence.tellProgress(trip.block, journey.why, journey.isHeldUp);
      return;
    }
    journey.end();
    this.#on("arrived", {});
    this.presence.arrived();
    // Whoever hears of the arrival should find it in the locomotive's value.
    this.#changed.emit();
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
    if (this.state === "lost") return `it is not detected in ${this.#name(this.block ?? "")}`;
    return this.presence.whyOutOfReach;
  }

  #overtaken(how: Overtaking): void {
    if (!this.#status.trip) return;
    // After a stop of all trains the command station still has its speed, and would start it again with the power.
    if (how === "halted") this.#fail(overtaken("all trains were stopped"));
    else if (how === "throttle") this.#cancel("another throttle took over", false);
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
    else this.#cancel("another throttle took over", false);
  }

  /** Ends the trip for good. */
  #cancel(why: string, mustStop: boolean): void {
    const status = this.#status;
    if (!status.trip) return;
    const journey = this.#journey;
    this.#finish(overtaken(why));
    if (status.state === "lost") this.#on("vanished", { ...status, trip: undefined });
    else this.#on("cancelled", {});
    this.#breakOff(journey, mustStop);
    this.#look();
  }

  /**
   * Stops the train, which keeps its destination.
   * @param isPause is for a deploy, after which the trip's owner may send the train on.
   */
  #fail(error: SignalboxError, isPause = false, block = this.block ?? ""): void {
    const { trip } = this.#status;
    if (!trip) return;
    const { reason } = error;
    const why = `It stopped because ${error.message}`;
    const isTrouble = reason === "astray" || reason === "overdue";
    const trouble = isTrouble ? ({ reason, words: why, block } as const) : this.trouble;
    if (isTrouble) this.presence.footprint.doubtRun();
    const journey = this.#journey;
    if (!isPause && reason !== "unknown") trip.owner = undefined;
    if (!(trip.order?.goesOnByItself && reason === "unknown")) this.#finish(error);
    // The first fault explains the most.
    if (isTrouble || !trouble || trouble.reason === "obstructed")
      this.#on("stopped", { trip, why, trouble: isTrouble ? trouble : undefined });
    this.#breakOff(journey, reason !== "astray");
    if (reason === "astray") this.#halt(EMERGENCY_STOP);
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
    if (mustStop && (journey.hasBegun || isMoving(this.presence.engine.motion?.speed))) this.#halt(0);
  }

  /** The cab goes on trying after it has reported a stop as late. */
  #halt(speed: number): void {
    this.presence.engine.drive({ speed }, { by: this }).catch(() => undefined);
  }

  #remember(): void {
    if (this.#hasStarted) rememberTrain(this.#layout.memory, this.presence, this.#status.trip);
  }

  #name(id: string): string {
    return nameOf(this.#layout, id);
  }
}

function overtaken(why: string): SignalboxError {
  return new SignalboxError("cancelled", why, { reason: "overtaken" });
}
