import { isMoving, speedAt } from "../../../core/dcc/speeds";
import { SignalboxError, toError } from "../../../core/errors";
import type { Obstacle } from "../../refusal";
import type { Surroundings } from "../../things/thing";
import { DIRECTIONS, type Direction } from "../../values";
import type { Engine } from "../engine";
import { CRAWL_PERCENT } from "../following/footprint";
import type { Leg } from "../following/track-map";
import { mayStand, nameOf } from "../following/track-state";
import { Braking, QUICK_BRAKING } from "./braking";
import { cancelRoutesOn, Clearance, isHeadBehind, type Cleared } from "./clearance";
import { Dispatcher, type Dispatched, type Intent } from "./dispatching";
import { COSTS, type Itinerary, type Start } from "./find-way";
import { speedLimit } from "./limits";
import { ProgressDeadline } from "./progress-deadline";

const USUAL_PERCENT = 50;
/** Routes are set this many blocks ahead, so that a train on a free line never slows down. */
const BLOCKS_AHEAD = 3;
/** A standing train waits this long after its way has cleared, so that the signal's head has changed before it moves. */
const START_MS = 1000;
const PLAN_MS = 500;
/** A train stands this long before and after it steps aside, so that the track behind it is free for the other to take. */
const GIVE_WAY_MS = 4000;
/** A train that has stood this long beside others that wait for each other makes room for them, once in a journey. */
const MAKE_ROOM_MS = 30_000;
/** Setting a route takes a moment, which is not worth telling of. */
const HELD_UP_MS = 3000;
/** A train that has to reverse waits this long for its tail to come in. */
const REVERSE_MS = 10_000;
const BETWEEN_SPOTS = "it has stopped between two sensors, and cannot turn back: send it on, or place it again";

export interface Pace {
  /** The speed on a free line, and the speed on the way to a stop. */
  readonly percent?: number | undefined;
  readonly crawl?: number | undefined;
  /** Seconds between a stop and full speed. */
  readonly acceleration?: number | undefined;
  readonly braking?: number | undefined;
}

/** What a journey needs of its train. */
export interface Traveller extends Dispatched, Cleared {
  readonly engine: Engine;
  /** It has stood for long enough to be where its detectors say. */
  readonly isSettled: boolean;
  /** Lets go of the track that an earlier drive was given. */
  letGo(): void;
}

/** One unbroken drive towards a block. It ends at the first thing that goes wrong. */
export class Journey implements Intent {
  readonly destination: string;
  legs: readonly Leg[] = [];
  waitsFor: Dispatched | undefined;
  /** What the train is standing for. There is nothing while it moves. */
  why: string | undefined = "It is about to leave";
  /** The block on its way that holds something which is no placed train. */
  obstructedAt: string | undefined;
  /** It stands for something other than the moment that it takes to start or to reverse. */
  isHeldUp = false;
  hasBegun = false;
  pace: Pace = {};
  readonly #layout: Surroundings;
  readonly #train: Traveller;
  readonly #clearance: Clearance;
  readonly #deadline: ProgressDeadline;
  readonly #braking: Braking;
  #direction: Direction = "forward";
  #plannedAt = -Infinity;
  /** It is stepping aside, and must not ask for its old place again before the other train has had its turn. */
  #isGivingWay = false;
  #hasGivenWay = false;
  /** Why it was given no track when it last asked. */
  #refusal: string | undefined;
  #heldAt: number;
  #movedAt: number;
  /** It has asked for no speed until it begins. */
  #ordered: { readonly speed: number; readonly braking: number } | undefined;
  #failure: SignalboxError | undefined;

  constructor(layout: Surroundings, train: Traveller, destination: string) {
    this.#layout = layout;
    this.#train = train;
    this.destination = destination;
    this.#clearance = new Clearance(layout, train, this.#check);
    this.#deadline = new ProgressDeadline(layout, train.footprint);
    this.#braking = new Braking(layout, train.footprint);
    this.#heldAt = this.#movedAt = layout.timers.now();
  }

  /** Takes the next decision, and tells whether the train has arrived. Throws when it cannot go on. */
  proceed(trains: readonly Dispatched[]): boolean {
    const { footprint, reservation } = this.#train;
    this.#check();
    const notReady = this.hasBegun ? undefined : this.#takeInHand();
    if (notReady !== undefined) {
      this.why = notReady;
      return false;
    }
    footprint.crawl = this.#crawl;
    if (this.#isStanding) footprint.estimateRun();
    else this.#movedAt = this.#layout.timers.now();
    this.#deadline.check(reservation.ahead[0]?.hop.to.block);
    this.#plan(trains);
    const isAtRest = this.#isStanding && this.#hasPulledIn;
    const isThere = isAtRest && reservation.ahead.length === 0 && this.#head?.block === this.destination;
    if (isThere && footprint.isBetweenSpots) throw new SignalboxError("refused", BETWEEN_SPOTS);
    if (isThere) return true;
    if (isAtRest) this.#reverseIfDue();
    const obstacle = this.#clearAhead();
    this.#drive();
    this.#explain(obstacle);
    return false;
  }

  /** Withdraws the commands that have not been sent. The train keeps its track, since it may still be rolling. */
  end(): void {
    this.#failure ??= new SignalboxError("cancelled", "the drive has ended");
  }

  readonly #check = (): void => {
    if (this.#failure) throw this.#failure;
  };

  get #head(): Leg | undefined {
    return this.#train.footprint.head(this.#direction);
  }

  get #isStanding(): boolean {
    return !this.#ordered?.speed && !isMoving(this.#train.engine.motion?.speed);
  }

  get #crawl(): number {
    return Math.min(this.pace.crawl ?? CRAWL_PERCENT, this.pace.percent ?? USUAL_PERCENT) / 100;
  }

  get #hasPulledIn(): boolean {
    const { footprint } = this.#train;
    return this.#direction !== footprint.heading || !this.#isAtStoppingPlace || footprint.hasPulledIn;
  }

  /** Any other block may be too short to pull into, as that of a turnout is. */
  get #isAtStoppingPlace(): boolean {
    const [leg, next] = [this.#head, this.#train.reservation.ahead[0]];
    if (!leg) return false;
    if (next ? next.direction !== this.#direction : leg.block === this.destination) return true;
    return leg.isStoppingPlace || this.#train.footprint.hasOwnStop(leg);
  }

  /** A journey begins from rest, whoever was driving before. Gives what it still waits for. */
  #takeInHand(): string | undefined {
    const { engine, footprint } = this.#train;
    const head = footprint.head()?.block ?? "";
    if (this.#layout.holds.blocks.supplyOf(head) !== "on") return this.#layout.holds.occupancy(head)?.words;
    if (!engine.motion) return "Its locomotive is being acquired";
    if (!isMoving(engine.motion.speed)) this.#ordered = undefined;
    else if (!this.#ordered) this.#order(0, Math.min(this.pace.braking ?? 0, QUICK_BRAKING));
    if (!this.#train.isSettled) return "It is coming to rest first";
    this.#train.letGo();
    this.#direction = footprint.heading;
    this.#ordered = { speed: 0, braking: 0 };
    this.#movedAt = this.#layout.timers.now();
    this.hasBegun = true;
    return undefined;
  }

  #plan(trains: readonly Dispatched[]): void {
    const { footprint, reservation } = this.#train;
    const { ahead } = reservation;
    const now = this.#layout.timers.now();
    const end = ahead.at(-1)?.hop.to.block ?? this.#head?.block;
    if (end === this.destination || ahead.length >= BLOCKS_AHEAD || now - this.#plannedAt < PLAN_MS) return;
    this.#plannedAt = now;
    const isWaiting = ahead.length === 0 && this.#isStanding && this.#hasPulledIn;
    const hasStood = now - this.#movedAt >= GIVE_WAY_MS;
    this.#isGivingWay &&= !isWaiting || !hasStood;
    this.#refusal = this.#isGivingWay ? "It gives way to another train" : this.#doubtWhereItStands(isWaiting);
    if (this.#refusal !== undefined) return;
    if (isWaiting) footprint.shedQuietEnd(false);
    const dispatcher = new Dispatcher(this.#layout, this.#train, trains);
    const starts = isWaiting ? this.#bothEnds() : this.#endOfReservation();
    const grant = dispatcher.grant(starts, this.destination);
    if (!grant && !isWaiting) return;
    if (!grant)
      throw new SignalboxError("not-found", this.#whyNoWay(dispatcher.signalWithoutPath(starts, this.destination)));
    const { itinerary, count, obstacle } = grant;
    const { start, steps } = itinerary;
    this.legs = [...ahead.map(({ hop }) => hop.from), start.leg, ...steps.map(({ hop }) => hop.to)];
    // The track behind a train that has only just stopped may be all that the other one waits for.
    this.waitsFor = isWaiting && hasStood ? obstacle?.train : undefined;
    this.#refusal = obstacle?.words;
    this.obstructedAt = isWaiting ? obstacle?.unexplained : undefined;
    const mayMakeRoom = !this.#hasGivenWay && now - this.#movedAt >= MAKE_ROOM_MS;
    const aside = obstacle && isWaiting && dispatcher.stepAside(starts, mayMakeRoom);
    const given = obstacle ? aside : { start, steps: steps.slice(0, count) };
    if (!given) return;
    this.#isGivingWay = obstacle !== undefined;
    this.#hasGivenWay ||= this.#isGivingWay;
    this.#take(given, isWaiting);
  }

  /** The way must begin from the right end of the right block, over the turnouts as they lie under the train. */
  #doubtWhereItStands(isWaiting: boolean): string | undefined {
    const { footprint, reservation } = this.#train;
    const isFlickering = (block: string): boolean => {
      const detector = this.#layout.holds.blocks.detector(block);
      return detector?.isOccupied === true && !detector.isDetecting;
    };
    const mayShedWagon = footprint.doubtfulTail && footprint.odometer.hasMovedSince(this.#layout.timers.now());
    if (isWaiting && (mayShedWagon || footprint.blocks.some(isFlickering))) return "Its detectors are settling";
    if (reservation.ahead.length > 0) return undefined;
    const turnouts = DIRECTIONS.flatMap((end) => this.#legsAt(end)).flatMap((leg) => [...leg.turnouts.keys()]);
    const doubtful = turnouts.find((id) => [null, "moving"].includes(this.#layout.thing(id)?.value as string | null));
    return doubtful === undefined ? undefined : `${this.#name(doubtful)}, in its block, is unknown`;
  }

  #whyNoWay(signal: string | undefined): string {
    const { doubtfulTail, isBetweenSpots } = this.#train.footprint;
    if (isBetweenSpots) return BETWEEN_SPOTS;
    if (doubtfulTail !== undefined) return `it may have left a wagon in ${this.#name(doubtfulTail)}: place it again`;
    if (signal !== undefined)
      return `the signal ${this.#name(signal)} has no path for the way there: see "Check the layout" in the layout's form`;
    return "the plans have no way there that its signals can give and that it may take, as the turnouts under it stand";
  }

  #take({ start, steps }: Itinerary, isFromRest: boolean): void {
    this.#train.reservation.add(steps);
    this.waitsFor = this.obstructedAt = undefined;
    if (isFromRest) this.#turn(start.direction);
    this.#train.recordHolds();
  }

  #bothEnds(): Start[] {
    const { footprint } = this.#train;
    const ends = footprint.doubtfulTail === undefined && !footprint.isBetweenSpots ? DIRECTIONS : [footprint.heading];
    return ends.flatMap((direction) => {
      const cost = direction === this.#direction ? 0 : COSTS.reversal;
      return this.#legsAt(direction).map((leg) => ({ leg, direction, cost, mayReverse: false }));
    });
  }

  #endOfReservation(): Start[] {
    const { hop, direction = this.#direction } = this.#train.reservation.ahead.at(-1) ?? {};
    return (hop ? [hop.to] : this.#legsAt(direction)).map((leg) => ({ leg, direction, cost: 0, mayReverse: true }));
  }

  /** The turnouts in a block cannot be moved while the train is in it. */
  #legsAt(end: Direction): Leg[] {
    const legs = this.#train.footprint.head(end)?.branches ?? [];
    return legs.filter(({ turnouts }) => mayStand(this.#layout, turnouts));
  }

  #reverseIfDue(): void {
    const { footprint, reservation } = this.#train;
    const [next] = reservation.ahead;
    if (!next || next.direction === this.#direction) return;
    if (footprint.head(next.direction)?.block === next.hop.from.block) this.#turn(next.direction);
    else if (this.#layout.timers.now() - this.#movedAt > REVERSE_MS)
      throw new SignalboxError(
        "refused",
        `it does not fit in ${this.#name(next.hop.from.block)}, where it must reverse`,
      );
  }

  #turn(direction: Direction): void {
    if (direction === this.#direction) return;
    this.#direction = direction;
    this.#train.reservation.turn();
    cancelRoutesOn(this.#layout, this.#train.footprint.blocks);
  }

  /** Prepares and counts the steps that the train may take, and gives what stands after the last of them. */
  #clearAhead(): Obstacle | undefined {
    const { footprint, reservation } = this.#train;
    const { ahead, permitted: wasPermitted } = reservation;
    // The train itself, or mere noise, may be what has just dropped a signal. Half a second tells which.
    if (wasPermitted > 0 && ahead.some(({ hop }) => hop.blocks.some((block) => this.#isBlinking(block))))
      return undefined;
    // Wagons that are pushed run into a block before any detector knows, so all the way to a place to stop must be clear.
    const mayStopAfter = (index: number): boolean =>
      !footprint.isPushing(this.#direction) ||
      ahead[index + 1]?.direction !== this.#direction ||
      footprint.fitsIn(ahead[index]?.hop.to as Leg);
    reservation.permitted = 0;
    for (const [index, step] of ahead.entries()) {
      if (step.direction !== this.#direction || reservation.permitted >= BLOCKS_AHEAD) break;
      const before = this.#clearance.obstacle(step);
      if (before?.reason === "unknown" && index < wasPermitted) {
        // It may roll on into what was clear a moment ago.
        reservation.permitted = wasPermitted;
        throw lostWay(before.words);
      }
      if (before) this.#clearance.prepare(ahead.slice(index));
      const obstacle = before && this.#clearance.obstacle(step);
      if (obstacle) return obstacle;
      if (mayStopAfter(index)) reservation.permitted = index + 1;
    }
    return undefined;
  }

  #isBlinking(block: string | undefined): boolean {
    return this.#layout.holds.blocks.detector(block ?? "")?.isBlinking === true;
  }

  #drive(): void {
    const now = this.#layout.timers.now();
    const { ahead, permitted } = this.#train.reservation;
    const { percent = USUAL_PERCENT, braking: gradual = 0 } = this.pace;
    const mustStand = permitted === 0 && this.#hasPulledIn;
    if (mustStand) this.#heldAt = now;
    // Braking must not wait until the report of the next block is known to be no blink.
    const blocksLeft = permitted - Number(this.#isBlinking(ahead[0]?.hop.to.block));
    const hops = ahead.slice(0, permitted).map(({ hop }) => hop);
    const limit = speedLimit(this.#layout, this.#train.footprint, hops.slice(0, 1));
    const [pace, crawl, destination] = [percent / 100, this.#crawl, this.destination];
    const toCrawl = this.#braking.due({ hops, blocksLeft, destination, pace, crawl, gradual });
    const speed = mustStand ? 0 : speedAt(Math.min(limit / 100, toCrawl === undefined ? pace : crawl));
    const braking = Math.min(toCrawl ?? gradual, limit < percent ? QUICK_BRAKING : Infinity);
    const before = this.#ordered;
    if (speed === before?.speed && (speed === 0 || braking === before.braking)) return;
    const mayStart = now - this.#heldAt >= START_MS && !isHeadBehind(this.#layout, hops[0]);
    if (before?.speed !== 0 || mayStart) this.#order(speed, braking);
  }

  #order(speed: number, braking: number): void {
    const ordered = (this.#ordered = { speed, braking });
    const change = speed === 0 ? { speed } : { speed, direction: this.#direction };
    this.#train.engine
      .drive(change, { acceleration: this.pace.acceleration, braking, check: this.#check, by: this })
      .catch((error: unknown) => {
        if (ordered === this.#ordered)
          this.#failure ??= lostWay(`its speed could not be set. ${toError(error).message}`);
      });
  }

  #explain(obstacle: Obstacle | undefined): void {
    const { footprint, reservation } = this.#train;
    const [next] = reservation.ahead;
    if (next) {
      const blocks = this.#isStanding && obstacle?.reason === "occupied" ? next.hop.blocks : [];
      this.obstructedAt = blocks.find((block) => this.#layout.holds.isUnexplained(block));
    }
    const isReversing = next !== undefined && next.direction !== this.#direction;
    const standsMs = this.#layout.timers.now() - this.#movedAt;
    // The steps of setting a route would otherwise each be a message to the flow.
    const isStarting = reservation.permitted > 0 || standsMs < START_MS;
    const ahead = isReversing ? "It is about to reverse" : isStarting ? undefined : obstacle?.words;
    const words = next ? ahead : this.#refusal;
    const isOwnWagons = [...footprint.unseen.keys()].some((id) => words?.includes(`${this.#name(id)} is locked`));
    const cure = isOwnWagons ? ". Its wagons may still be there: place it again when they are not" : "";
    this.isHeldUp = this.#isStanding && standsMs >= HELD_UP_MS && words !== undefined;
    this.why = this.#isStanding ? `${words ?? "It is about to leave"}${cure}` : undefined;
  }

  #name(id: string): string {
    return nameOf(this.#layout, id);
  }
}

/** A failure that passes by itself, after which a train may be set to go on. */
export function lostWay(words: string): SignalboxError {
  return new SignalboxError("refused", words, { reason: "unknown" });
}
