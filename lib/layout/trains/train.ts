import { EMERGENCY_STOP } from "../../core/dcc/speeds";
import type { Subscribable } from "../../core/emitter";
import { SignalboxError } from "../../core/errors";
import type { End } from "../plans/graph";
import type { SharedTraffic, Surroundings } from "../things/thing";
import type { TrainCondition } from "../values";
import { Trips, type Conductor, type GotoOptions } from "./driving/trips";
import { legIn } from "./following/placing";
import { nameOf } from "./following/track-state";
import type { Hauler, Presence } from "./presence";
import type { Trouble } from "./states";
import { paceIn, recallTrain, rememberTrain } from "./train-memory";

/** @internal A train also knows the other trains. */
export interface TrainSurroundings extends Surroundings {
  readonly traffic: SharedTraffic & { readonly trains: readonly Train[]; readonly presences: readonly Presence[] };
}

/** A locomotive on the plans: where it is, what it is doing, and where it has been told to go. */
export class Train {
  /** @internal */
  readonly presence: Presence;
  readonly #layout: TrainSurroundings;
  readonly #trips: Trips;
  #hasStarted = false;

  /** @internal */
  constructor(layout: TrainSurroundings, hauler: Hauler) {
    this.#layout = layout;
    this.#trips = new Trips(layout, hauler);
    this.presence = this.#trips.presence;
  }

  get state(): TrainCondition {
    return this.#trips.status.state;
  }

  /** The id of the block that its head is in. */
  get block(): string | undefined {
    return this.presence.footprint.head()?.block;
  }

  get destination(): string | undefined {
    return this.#trips.status.trip?.block;
  }

  /** Why it stands, when it is waiting, interrupted or lost, or the guard has stopped it. */
  get why(): string | undefined {
    const status = this.#trips.status;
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
    return this.#trips.trouble;
  }

  /** @internal */
  get conductor(): Conductor | undefined {
    return this.#trips.conductor;
  }

  /** @internal */
  set conductor(conductor: Conductor | undefined) {
    this.#trips.conductor = conductor;
  }

  /** @internal */
  get changed(): Subscribable<void> {
    return this.#trips.changed;
  }

  /** @internal It is on its way, or will go on by itself as soon as it can. */
  get hasOrder(): boolean {
    return this.#trips.status.trip?.order !== undefined;
  }

  /** @internal Who may send it on, if a deploy or a restart has stopped it on its way. */
  get interruptedFor(): string | undefined {
    const { trip } = this.#trips.status;
    return trip?.order ? undefined : trip?.owner;
  }

  /** @internal Something may change with time alone. */
  get isRestless(): boolean {
    return this.#trips.status.trip?.order !== undefined || this.state === "by-hand" || this.presence.isRestless;
  }

  /** Says that the whole train is in this block, and perhaps which block the front of its locomotive points towards. */
  place(block: string, facing?: string): void {
    const leg = legIn(this.#layout, this.#layout.traffic.map, block, facing);
    const detector = this.#layout.holds.blocks.detector(block);
    if (detector && !detector.isBlind && !detector.isDetecting && !this.#layout.holds.blocks.isSpot(block)) {
      const message = `${this.presence.settings.name} was not placed, because ${nameOf(this.#layout, block)} detects no train`;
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
    if (leg) this.#placeBy(block, () => this.presence.footprint.putOn(leg, "seen"), true);
  }

  /** @internal A transponder has found the locomotive in a block that it was not thought to be near. */
  locate(block: string): void {
    const leg = legIn(this.#layout, this.#layout.traffic.map, block, undefined);
    this.#placeBy(undefined, () => this.presence.footprint.putOn(leg, "unknown"));
  }

  /** Takes the train off the layout, which frees all of its track. A train that drives itself is stopped. */
  remove(): void {
    this.#trips.cancel("it was taken off the layout", true);
    this.presence.footprint.putOn(undefined, "unknown");
    this.presence.forgetWay();
    this.#trips.on("removed", {});
    this.#look();
  }

  /** Drives to the block, or with none to the destination that it has. Resolves when it has stopped there. */
  goto(block = this.destination, options: GotoOptions = {}): Promise<void> {
    return this.#trips.begin(block, options);
  }

  /** Stops the train. One that drives itself keeps its destination. Resolves when the command station has the stop. */
  stop(): Promise<void> {
    return this.#trips.stop(0);
  }

  /** @internal As `stop`, but with no regard for the decoder's momentum. */
  stopAtOnce(): Promise<void> {
    return this.#trips.stop(EMERGENCY_STOP);
  }

  /** Goes on to its destination, at the pace that it had unless another is given. Resolves when it is there. */
  resume(options: GotoOptions = {}): Promise<void> {
    return this.goto(undefined, { ...options, ...this.#trips.status.trip?.pace, ...paceIn(options) });
  }

  /** @internal Stops a train that drives itself. It keeps its destination, and its owner may send it on. */
  interrupt(why: string): void {
    this.#trips.pause(why);
  }

  /** @internal Stops a train that drives itself, and makes it forget its destination. */
  withdraw(why: string): void {
    this.#trips.cancel(why, true);
  }

  /** @internal A person says that the train is not on this block or turnout, and does not need it. */
  dismiss(id: string): void {
    const { footprint, reservation } = this.presence;
    if (this.#layout.holds.blocks.detector(id)?.isDetecting && footprint.blocks.includes(id)) return;
    if (reservation.holdings.has(id) && !footprint.blocks.includes(id)) {
      if (this.#trips.journey) this.#trips.interrupt(`its hold on ${nameOf(this.#layout, id)} was dismissed`);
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
    else if (trip) this.#trips.on("foundOnItsWay", { trip, why: "It waits to be told to go on" });
    else this.#trips.on("placed", {});
    // A file from before drivers were noted tells only by the track that the train had been given.
    if (engine.wasLeftRunning || (!reservation.isEmpty && !footprint.isRunKnown)) this.presence.assumeRunning();
    if (!reservation.isEmpty && !engine.wasLeftRunning) this.#trips.halt(0);
    this.presence.recordHolds();
  }

  /** @internal Called whenever something that concerns it has changed, and often while it `isRestless`. */
  update(): void {
    if (this.state !== "unplaced") this.#trips.update();
    this.presence.recordHolds();
    // With no file, the memory only serves the train's successor after a deploy, and `close` sees to that.
    if (this.#layout.memory.hasStore) this.#remember();
    this.#trips.changed.emit();
  }

  /** @internal */
  close(): void {
    this.#trips.pause("the layout has stopped or changed");
    this.#remember();
    this.#trips.close();
  }

  #look(): void {
    this.#layout.traffic.update(this.presence.id);
  }

  /**
   * @param block is one that no other train can be in any more.
   * @param isDeploy is for a simulation that starts afresh, after which the trip's owner may send the train on.
   */
  #placeBy(block: string | undefined, put: () => void, isDeploy = false): void {
    this.#layout.reports.together(() => {
      if (this.#trips.journey) this.#trips.cancel("it was placed again", true);
      else if (this.#trips.status.trip && !isDeploy) this.#trips.interrupt("it was placed again");
      for (const other of this.#layout.traffic.trains)
        if (block !== undefined && other !== this && other.presence.footprint.blocks.includes(block))
          other.leave(block);
      const hasStood = this.presence.isSettled;
      put();
      this.presence.placed();
      if (hasStood) this.presence.forgetWay();
      this.#trips.on("placed", {});
      this.#look();
    });
  }

  #remember(): void {
    if (this.#hasStarted) rememberTrain(this.#layout.memory, this.presence, this.#trips.status.trip);
  }
}
