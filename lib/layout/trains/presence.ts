import { isMoving } from "../../core/dcc/speeds";
import { Emitter } from "../../core/emitter";
import { fromJson } from "../../core/values";
import { BLINK_MS, type Arrival, type Detector } from "../holds/detector";
import type { Hold } from "../holds/holds";
import type { Identity } from "../settings/read-things";
import type { Surroundings } from "../things/thing";
import type { Direction } from "../values";
import { cancelRoutesOn, signalAtStop } from "./driving/clearance";
import type { Intent } from "./driving/dispatching";
import { HandGuard } from "./driving/hand-guard";
import type { Traveller } from "./driving/journey";
import { noteTimeTaken } from "./driving/progress-deadline";
import { holdsOn, Reservation } from "./driving/reservation";
import type { Engine } from "./engine";
import type { Followed } from "./following/following";
import { Footprint } from "./following/footprint";
import { ROLL_MS } from "./following/odometer";
import type { Hop, Leg, TrackMap } from "./following/track-map";
import { hopsAhead, nameOf } from "./following/track-state";

/** A train may take this long over track with no detector. */
export const UNSEEN_MS = 10_000;
/** A train whose speed is not known counts as driven by hand for this long after it has entered a block. */
const BY_HAND_MS = 30_000;

/** What a train needs of its locomotive. */
export interface Hauler {
  readonly settings: Identity;
  readonly engine: Engine;
  readonly isLinked: boolean;
}

/** Something that a train has done. Each is told once, however its detectors flicker. */
export type TrainNews =
  | { readonly type: "entered" | "left" | "arrived"; readonly block: string }
  | { readonly type: "departed"; readonly block: string; readonly destination: string }
  | { readonly type: "waiting"; readonly block: string; readonly why: string }
  | { readonly type: "passed-signal"; readonly block: string; readonly signal: string };

interface Orders {
  /** There is one while the train drives itself. */
  intent(): Intent | undefined;
  isLost(): boolean;
  strayed(words: string, block: string, isOurs: boolean): void;
}

/** A train as the track knows it: what it is on, what it has been given, and whether it is seen. It takes no orders. */
export class Presence implements Followed, Traveller {
  readonly footprint: Footprint;
  readonly reservation: Reservation;
  readonly guard: HandGuard;
  readonly happened = new Emitter<TrainNews>();
  readonly #layout: Surroundings;
  readonly #hauler: Hauler;
  readonly #orders: Orders;
  #map: TrackMap | undefined;
  /** When it was last out of reach, out of sight, or moving other than on a journey. */
  #unsettledAt = -Infinity;
  /** The blocks that it has been told to be in. */
  #toldIn = new Set<string>();
  #toldProgress: "departed" | "waiting" | undefined;

  constructor(layout: Surroundings, hauler: Hauler, orders: Orders) {
    this.#layout = layout;
    this.#hauler = hauler;
    this.#orders = orders;
    this.footprint = new Footprint(layout, this);
    this.reservation = new Reservation(this.footprint);
    this.guard = new HandGuard(layout, this);
  }

  get settings(): Identity {
    return this.#hauler.settings;
  }

  get id(): string {
    return this.settings.id;
  }

  get engine(): Engine {
    return this.#hauler.engine;
  }

  get intent(): Intent | undefined {
    return this.#orders.intent();
  }

  get expected(): readonly string[] {
    return this.reservation.expected;
  }

  get approaching(): readonly string[] {
    if (this.intent || !this.isOnTheMove) return [];
    const hops = hopsAhead(this.#layout, this.footprint.head()).filter((hop) => !signalAtStop(this.#layout, hop));
    return hops.flatMap(({ blocks }) => blocks);
  }

  get isSettled(): boolean {
    return !isMoving(this.engine.motion?.speed) && this.#now - this.#unsettledAt >= ROLL_MS;
  }

  get isOnTheMove(): boolean {
    const { motion } = this.engine;
    return motion ? isMoving(motion.speed) : this.#now - this.footprint.enteredAt < BY_HAND_MS;
  }

  get isRestless(): boolean {
    return !(this.reservation.isEmpty || this.reservation.isParked) || !this.isSettled;
  }

  /** The ids of the things whose changes it must see at once: its locomotive, its blocks, and the track ahead. */
  get concerns(): string[] {
    const guarded = this.guard.applies ? hopsAhead(this.#layout, this.footprint.head()) : [];
    const ahead = [...this.reservation.ahead.map(({ hop }) => hop), ...guarded].flatMap((hop) => [
      ...hop.blocks,
      ...hop.turnouts.keys(),
      ...hop.heads,
    ]);
    return [this.id, ...this.footprint.blocks, ...ahead];
  }

  get whyUnplaced(): string | undefined {
    if (!this.footprint.head()) return "it has not been placed in a block";
    if (this.footprint.facing !== "unknown") return undefined;
    return "the way that it faces is not known: place it with the block that it faces, or drive it into the next block";
  }

  get whyOutOfReach(): string | undefined {
    if (!this.#hauler.isLinked) return "its link is down";
    const unknown = this.footprint.blocks.find((block) => this.#detector(block)?.isUnknown ?? true);
    return unknown === undefined ? undefined : `${nameOf(this.#layout, unknown)} is unknown`;
  }

  /** The layout is driving it, and it has not simply been driven off the detected track. */
  get mustStopIfMissing(): boolean {
    return this.engine.drivenBy !== undefined && !this.#mayBeOffDetectors;
  }

  /**
   * Whether no detector sees the train where it should be. That cannot be told while the detectors are blind.
   * @param destination is given for a train that drives itself, whose head must stay in sight.
   */
  isMissing(destination: string | undefined): boolean | undefined {
    const { footprint } = this;
    const head = footprint.head()?.block ?? "";
    if (footprint.isAdrift || footprint.isBetweenSpots || this.#layout.holds.blocks.isSpot(head))
      return footprint.isAdrift;
    const detectors = (destination === undefined ? footprint.blocks : [head]).map((block) => this.#detector(block));
    if (detectors.some((detector) => detector?.isDetecting && detector.isOccupied)) return false;
    if (!detectors.every((detector) => detector?.isVacant)) return undefined;
    if (head === destination || !this.#mayBeOffDetectors) return true;
    const { quietAt = -Infinity } = this.#detector(head) ?? {};
    const hasMoved = footprint.odometer.hasMovedSince(quietAt);
    const ms = hasMoved ? footprint.odometer.movingMsSince(quietAt) : this.#now - quietAt;
    return hasMoved === false || quietAt === -Infinity || ms > UNSEEN_MS ? true : undefined;
  }

  /** Looks at its blocks, and lets go of those that it has left. */
  observe(): void {
    const { footprint } = this;
    const isBlind = footprint.blocks.some((block) => this.#detector(block)?.isBlind ?? true);
    const isUnseen = footprint.blocks.every((block) => !this.#detector(block)?.isDetecting);
    if (isBlind || !this.#hauler.isLinked || (isUnseen && !this.#mayBeOffDetectors)) this.unsettle();
    if (isMoving(this.engine.motion?.speed) && !this.intent?.hasBegun) this.unsettle();
    if (footprint.odometer.pace > 0 && this.#layout.holds.blocks.supplyOf(footprint.head()?.block ?? "") !== "on")
      footprint.measures.doubt();
    // Someone may stop it while it is out of reach.
    if (footprint.odometer.pace > 0 && !this.#hauler.isLinked) footprint.doubtRun();
    this.#watchNextSpot();
    footprint.noteSight();
    footprint.trim();
  }

  enter(direction: Direction, hops: readonly Hop[], arrival: Arrival): void {
    const { footprint, reservation } = this;
    const [first, block = ""] = [hops[0], hops.at(-1)?.to.block];
    if (first && footprint.isRunSeen)
      noteTimeTaken(this.#layout, first.from.block, footprint.odometer.movingMsSince(footprint.enteredAt));
    const isTurned = footprint.advance(direction, hops, arrival);
    const hadLeave = reservation.enter(block) && !isTurned;
    const signal = hadLeave ? undefined : hops.find((hop) => this.#wasAtStop(hop, arrival))?.signal;
    this.recordHolds();
    if (signal !== undefined && !this.guard.isShunting) this.happened.emit({ type: "passed-signal", block, signal });
    if (hadLeave) return;
    const how = isTurned ? ", behind it. Its locomotive is now taken to face the other way" : "";
    // It may also have run on by itself while the computer was dead.
    const isOurs = this.engine.motion !== undefined || footprint.odometer.hasMovedSince(arrival.since) === true;
    this.#orders.strayed(`it ran into ${nameOf(this.#layout, block)}${how}`, block, isOurs);
  }

  unsettle(): void {
    this.#unsettledAt = this.#now;
  }

  /** It was being driven when the computer stopped, so it may still be running. */
  assumeRunning(): void {
    this.footprint.assumeRunning();
    this.unsettle();
  }

  /** A hand throttle may have backed it out of the block that its head was last seen to enter. */
  prepareForOrder(): void {
    if (!this.footprint.isRunKnown) this.footprint.shedQuietEnd(true);
  }

  /** What a train does on being placed is no news. */
  placed(): void {
    this.#toldIn = new Set(this.footprint.blocks);
    this.#toldProgress = undefined;
    this.recordHolds();
  }

  arrived(): void {
    this.forgetWay();
    this.#toldProgress = undefined;
    this.happened.emit({ type: "arrived", block: this.footprint.head()?.block ?? "" });
  }

  /** @param why is given while it stands. */
  tellProgress(destination: string, why: string | undefined, isHeldUp: boolean): void {
    const block = this.footprint.head()?.block ?? "";
    const before = this.#toldProgress;
    if (why === undefined) this.#toldProgress = "departed";
    else if (isHeldUp) this.#toldProgress = "waiting";
    if (this.#toldProgress === before) return;
    this.happened.emit(why === undefined ? { type: "departed", block, destination } : { type: "waiting", block, why });
  }

  /** After a drive that was broken off, it keeps its way until it has stood for a while and is known to be where it is. */
  letGoOnceSettled(mayGoOn: boolean): void {
    const { reservation, engine } = this;
    if (reservation.isEmpty || (reservation.isParked && mayGoOn)) return;
    const needed = mayGoOn ? reservation.needed : [];
    const isDoubtful = [...reservation.expected].some((block) => !this.#layout.holds.isVacant(block));
    const quietMs = this.#now - Math.max(this.#unsettledAt, this.footprint.enteredAt);
    const hasStood = engine.motion ? this.isSettled && (!isDoubtful || quietMs >= UNSEEN_MS) : quietMs >= UNSEEN_MS;
    // A train that another throttle has taken may be running, so its routes are left to let go behind it.
    if (hasStood && !this.footprint.odometer.wasAtRest) reservation.clear();
    else if (hasStood) this.letGo();
    else if (reservation.expected.length === 0 && this.#hasRunOffItsWay) this.forgetWay();
    if (hasStood) reservation.park(needed);
  }

  letGo(): void {
    this.footprint.mayReach(this.reservation.unseen);
    this.forgetWay();
  }

  /** Frees the track that it was given, and cancels the routes that were set there. */
  forgetWay(): void {
    const { footprint, reservation } = this;
    const held = reservation.isEmpty ? [] : [...footprint.blocks, ...reservation.holdings.keys()];
    const blocks = held.filter((id) => this.#detector(id));
    reservation.clear();
    this.recordHolds();
    cancelRoutesOn(this.#layout, blocks);
  }

  redraw(map: TrackMap): void {
    if (map === this.#map) return;
    this.#map = map;
    this.reservation.forgetSteps();
    this.footprint.redraw(map);
  }

  recordHolds(): void {
    const { footprint } = this;
    const given = this.reservation.holdings;
    // Its own wagons must not keep its signal at stop, when it has been given their track to push them over.
    const unseen = [...footprint.unseen].filter(
      ([id, hold]) => hold !== "train" || !given.has(id) || footprint.isAdrift,
    );
    const under = [...footprint.blocks, ...this.#vanishedInto].map((block) => [block, "train"] as const);
    const holdings = new Map<string, Hold>([...given, ...unseen, ...footprint.gapTurnouts, ...under]);
    this.#layout.holds.set(this.id, holdings, "changed");
    this.#layout.holds.blocks.spots.setHead(this.id, footprint.head()?.block);
    this.#tellBlocks();
  }

  get #now(): number {
    return this.#layout.timers.now();
  }

  /** The block ahead, if the train is lost or that block blinked as it vanished. It may have died with its nose in there. */
  get #vanishedInto(): string[] {
    const [head, next] = [this.footprint.head()?.block ?? "", this.reservation.expected[0] ?? ""];
    const [own, ahead] = [this.#detector(head), this.#detector(next)];
    if (this.intent || !own || !ahead || own.isDetecting) return [];
    const hasBlinked = Math.abs(ahead.reportedAt - own.quietAt) <= 2 * BLINK_MS;
    return hasBlinked || this.#orders.isLost() ? [next] : [];
  }

  get #mayBeOffDetectors(): boolean {
    const { blocks } = this.#layout.holds;
    const isUnwatched = (leg: Leg): boolean =>
      leg.leadsOutOfSight || leg.hops.some(({ to }) => blocks.isSpot(to.block));
    return this.footprint.head()?.branches.some(isUnwatched) === true;
  }

  /** A train comes into a block long before its spot sensor tells, and nothing makes up for a pulse that is missed. */
  #watchNextSpot(): void {
    const { footprint, reservation } = this;
    const [block = ""] = reservation.expected;
    if (!this.#layout.holds.blocks.isSpot(block)) return;
    if (this.#detector(block)?.isUnknown) {
      footprint.isAdrift = true;
      footprint.mayReach(new Map(reservation.expected.map((id) => [id, "train"])));
    }
    const [next] = reservation.ahead;
    if (next && footprint.odometer.pace > 0) footprint.mayReach(new Map(holdsOn(next.hop, "train")));
  }

  /** It is being driven by hand, and has no use for a way that it has left. */
  get #hasRunOffItsWay(): boolean {
    const { footprint, reservation } = this;
    const [next] = reservation.ahead;
    return (
      !this.engine.isStopping &&
      isMoving(this.engine.motion?.speed) &&
      !footprint.blocks.includes(next?.hop.from.block ?? "")
    );
  }

  #tellBlocks(): void {
    const { blocks, unseen } = this.footprint;
    const before = this.#toldIn;
    // Its undetected wagons may still be in blocks that it entered before a restart.
    const entered = before.size > 0 ? before : [fromJson(this.#layout.memory.recall(this.id, "trailing"))].flat();
    const trailing = [...entered].map(String).filter((block) => unseen.has(block) && !blocks.includes(block));
    this.#layout.memory.note(this.id, "trailing", trailing.length > 0 ? JSON.stringify(trailing) : undefined);
    const now = (this.#toldIn = new Set([...blocks, ...trailing]));
    if (before.size === 0 || now.size === 0) return;
    const inOrder = this.footprint.heading === "forward" ? blocks : blocks.toReversed();
    for (const block of inOrder) if (!before.has(block)) this.happened.emit({ type: "entered", block });
    for (const block of before) if (!now.has(block)) this.happened.emit({ type: "left", block });
  }

  /** The train's own arrival drops the signal, so it counts only if it was at stop before that. */
  #wasAtStop({ heads }: Hop, { since }: Arrival): boolean {
    return heads.length > 0 && heads.every((head) => this.#layout.traffic.atStopSince(head) < since);
  }

  #detector(block: string): Detector | undefined {
    return this.#layout.holds.blocks.detector(block);
  }
}
