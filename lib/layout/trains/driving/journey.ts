import { isMoving, speedAt } from "../../../core/dcc/speeds";
import { SignalboxError, toError } from "../../../core/errors";
import type { Holder } from "../../interlocking/locks";
import { CLEAR_MS } from "../../interlocking/passage";
import type { Obstacle } from "../../refusal";
import { Sensor } from "../../things/sensor";
import type { Surroundings } from "../../things/thing";
import type { Direction } from "../../values";
import { cancelRoutesOn, Clearance } from "./clearance";
import { Dispatcher, type Dispatched, type Intent } from "./dispatching";
import type { Engine } from "../engine";
import { blocksFor, COSTS, type Start, type Step, type Way } from "./find-way";
import type { Leg, TrackMap } from "../following/track-map";
import { mayStand, nameOf, stateOf } from "../following/track-state";
import { DIRECTIONS, otherWay, UNSEEN_MS } from "../following/whereabouts";

const USUAL_PERCENT = 50;
const CRAWL_PERCENT = 20;
/** In a block with no `stopAfter`, a train crawls until its tail is in, but no longer than this. */
const PULL_IN_SECONDS = 5;
/** In the last block there is no room for more gradual braking than this, in seconds from full speed. */
const LAST_BRAKING = 3;
/** Routes are set this many blocks ahead, so that a train on a free line never slows down. */
const BLOCKS_AHEAD = 3;
/** A standing train waits this long after its way has cleared, so that the signal's head has changed before it moves. */
const START_MS = 1000;
const PLAN_MS = 500;

export interface Pace {
  /** The speed on a free line, and the speed on the way to a stop. */
  readonly percent?: number | undefined;
  readonly crawl?: number | undefined;
  /** Seconds between a stop and full speed. */
  readonly acceleration?: number | undefined;
  readonly braking?: number | undefined;
}

export interface Traveller extends Dispatched, Holder {
  readonly engine: Engine;
}

/** One unbroken drive towards a block. It ends at the first thing that goes wrong. */
export class Journey implements Intent {
  readonly destination: string;
  legs: readonly Leg[] = [];
  waitsFor: Dispatched | undefined;
  /** What it is standing for. */
  why: string | undefined;
  pace: Pace = {};
  readonly #layout: Surroundings;
  readonly #map: TrackMap;
  readonly #train: Traveller;
  readonly #clearance: Clearance;
  /** The track that it has been given: first the steps that its head has taken, then those ahead. */
  #behind: Step[] = [];
  #ahead: Step[] = [];
  /** How many of the steps ahead were clear to take at the last look. */
  #permitted = 0;
  #direction: Direction;
  #headBlock: string | undefined;
  #plannedAt = -Infinity;
  #heldAt: number;
  #movedAt: number;
  #ordered = { speed: 0, braking: 0 };
  #failure: SignalboxError | undefined;

  constructor(layout: Surroundings, map: TrackMap, train: Traveller, destination: string) {
    this.#layout = layout;
    this.#map = map;
    this.#train = train;
    this.destination = destination;
    this.#clearance = new Clearance(layout, train, this.#check);
    this.#direction = train.where.heading;
    this.#headBlock = train.where.head()?.block;
    this.#heldAt = this.#movedAt = layout.timers.now();
  }

  get claims(): string[] {
    return this.#ahead.flatMap((_step, index) => blocksFor(this.#ahead, index));
  }

  /** The ids of the blocks, turnouts and signals on the steps ahead. */
  get thingsAhead(): string[] {
    return this.#ahead.flatMap(({ hop }) => [...hop.blocks, ...hop.turnouts.keys()].concat(hop.signal ?? []));
  }

  /** Takes the next decision, and tells whether the train has arrived. Throws when it cannot go on. */
  proceed(trains: readonly Dispatched[]): boolean {
    this.#check();
    this.#followHead();
    if (!this.#isStanding) this.#movedAt = this.#layout.timers.now();
    else this.#estimateRun();
    this.#plan(trains);
    const isAtRest = this.#isStanding && this.#hasPulledIn;
    if (isAtRest && this.#ahead.length === 0 && this.#headBlock === this.destination) return true;
    if (isAtRest) this.#reverseIfDue();
    const obstacle = this.#clearAhead();
    if (this.#ahead.length > 0) this.why = isAtRest ? obstacle?.words : undefined;
    this.#drive();
    return false;
  }

  /** Withdraws the commands that have not been sent. The locks stay, since the train may still be rolling. */
  end(): void {
    this.#failure ??= new SignalboxError("cancelled", "the drive has ended");
  }

  readonly #check = (): void => {
    if (this.#failure) throw this.#failure;
  };

  get #isStanding(): boolean {
    return this.#ordered.speed === 0 && !isMoving(this.#train.engine.motion?.speed);
  }

  get #crawl(): number {
    return Math.min(this.pace.crawl ?? CRAWL_PERCENT, this.pace.percent ?? USUAL_PERCENT) / 100;
  }

  /** The head is as far into its block as it should go without leave to enter the next. */
  get #hasPulledIn(): boolean {
    const { where } = this.#train;
    if (this.#direction !== where.heading || !this.#isAtStoppingPlace) return true;
    if (this.#stopAfter === undefined && where.blocks.length === 1 && !where.cameOverGap) return true;
    return where.runMs >= this.#pullInMs;
  }

  /** Any other block may be too short to pull into, as that of a turnout is. */
  get #isAtStoppingPlace(): boolean {
    const [leg, next] = [this.#train.where.head(this.#direction), this.#ahead[0]];
    if (!leg) return false;
    if (next ? next.direction !== this.#direction : leg.block === this.destination) return true;
    if (leg.hops.every(({ signal }) => signal !== undefined)) return true;
    return !next && !leg.isSignalled && leg.turnouts.size === 0;
  }

  get #stopAfter(): number | undefined {
    const sensor = this.#layout.thing(this.#headBlock ?? "");
    return sensor instanceof Sensor ? sensor.settings.stopAfter : undefined;
  }

  /** As a time at full speed. */
  get #pullInMs(): number {
    return (this.#stopAfter ?? PULL_IN_SECONDS) * 1000 * this.#crawl;
  }

  /** After an outage nobody knows how far in the head is. But it is within a train's length while the tail is outside. */
  #estimateRun(): void {
    const { where } = this.#train;
    const { lengthMs } = where;
    const isKnown = this.#direction === where.heading && where.runMs < Infinity;
    const tail = where.blocks.length > 1 ? where.head(otherWay(this.#direction)) : undefined;
    if (isKnown || !tail || stateOf(this.#layout, tail.block) !== "occupied" || lengthMs > this.#pullInMs) return;
    where.assumeRun(this.#direction, this.#stopAfter === undefined ? 0 : lengthMs);
  }

  #followHead(): void {
    const { where } = this.#train;
    const head = where.head(this.#direction)?.block;
    const unknown = where.unknownBlock;
    if (unknown !== undefined) throw lostWay(`${this.#name(unknown)} is unknown`);
    if (head === undefined || where.isUnseenFor(this.#ahead[0]?.hop.hasGap ? UNSEEN_MS : CLEAR_MS))
      throw lostWay(`it is no longer detected in ${this.#name(this.#headBlock ?? "")}`);
    if (head !== this.#headBlock) {
      const index = this.#ahead.slice(0, this.#permitted).findIndex(({ hop }) => hop.to.block === head);
      const last = this.#behind.at(-1);
      if (index >= 0) this.#behind.push(...this.#ahead.splice(0, index + 1));
      // The report that moved it on was only noise.
      else if (last?.hop.from.block === head) this.#ahead.unshift(...this.#behind.splice(-1));
      else throw new SignalboxError("refused", `it ran into ${this.#name(head)}`, { reason: "astray" });
      this.#permitted = index >= 0 ? this.#permitted - index - 1 : 0;
      this.#headBlock = head;
    }
    this.#behind = this.#behind.filter(({ hop }) => where.blocks.includes(hop.to.block));
    this.#clearance.keepOnly([...this.#behind, ...this.#ahead]);
  }

  #plan(trains: readonly Dispatched[]): void {
    const now = this.#layout.timers.now();
    const end = this.#ahead.at(-1)?.hop.to.block ?? this.#headBlock;
    if (end === this.destination || this.#ahead.length >= BLOCKS_AHEAD || now - this.#plannedAt < PLAN_MS) return;
    this.#plannedAt = now;
    const dispatcher = new Dispatcher(this.#layout, this.#train, trains);
    const isWaiting = this.#ahead.length === 0 && this.#isStanding && this.#hasPulledIn;
    const { blocks } = this.#train.where;
    // Its tail may be about to be given up, and the way back would then begin in the wrong block.
    if (isWaiting && blocks.some((block) => stateOf(this.#layout, block) === "clear")) return;
    const starts = isWaiting ? this.#bothEnds() : this.#endOfClaim();
    const grant = dispatcher.grant(starts, this.destination);
    if (!grant) throw new SignalboxError("not-found", "the plans have no way there, as the turnouts under it stand");
    const { way, count, obstacle } = grant;
    this.legs = [...this.#ahead.map(({ hop }) => hop.from), way.start.leg, ...way.steps.map(({ hop }) => hop.to)];
    this.waitsFor = isWaiting ? obstacle?.train : undefined;
    this.why = isWaiting ? obstacle?.words : undefined;
    const given = obstacle ? isWaiting && dispatcher.stepAside(starts) : { ...way, steps: way.steps.slice(0, count) };
    if (given) this.#take(given, isWaiting);
  }

  #take({ start, steps }: Way, isFromRest: boolean): void {
    this.#ahead.push(...steps);
    this.waitsFor = undefined;
    if (isFromRest) this.#turn(start.direction);
  }

  #bothEnds(): Start[] {
    return DIRECTIONS.flatMap((direction) => {
      const cost = direction === this.#direction ? 0 : COSTS.reversal;
      return this.#legsAtHead(direction).map((leg) => ({ leg, direction, cost, mayReverse: false }));
    });
  }

  #endOfClaim(): Start[] {
    const { hop, direction = this.#direction } = this.#ahead.at(-1) ?? {};
    return (hop ? [hop.to] : this.#legsAtHead(direction)).map((leg) => ({ leg, direction, cost: 0, mayReverse: true }));
  }

  /** The turnouts in a block cannot be moved while the train is in it. */
  #legsAtHead(direction: Direction): Leg[] {
    const head = this.#train.where.head(direction);
    const legs = head ? this.#map.branchesOf(head).filter(({ turnouts }) => mayStand(this.#layout, turnouts)) : [];
    const ids = legs.flatMap(({ turnouts }) => [...turnouts.keys()]);
    const doubtful = ids.find((id) => [null, "moving"].includes(this.#layout.thing(id)?.value as string | null));
    if (doubtful !== undefined) throw lostWay(`${this.#name(doubtful)}, in its block, is unknown`);
    return legs;
  }

  #reverseIfDue(): void {
    const [next] = this.#ahead;
    if (!next || next.direction === this.#direction) return;
    const { where } = this.#train;
    const tail = where.head(next.direction)?.block ?? "";
    if (tail === next.hop.from.block) this.#turn(next.direction);
    else if (stateOf(this.#layout, tail) === "occupied" && this.#layout.timers.now() - this.#movedAt > UNSEEN_MS)
      throw new SignalboxError(
        "refused",
        `it does not fit in ${this.#name(next.hop.from.block)}, where it must reverse`,
      );
  }

  #turn(direction: Direction): void {
    if (direction === this.#direction) return;
    const { where } = this.#train;
    this.#direction = direction;
    this.#headBlock = where.head(direction)?.block;
    this.#behind = [];
    this.#estimateRun();
    cancelRoutesOn(this.#layout, where.blocks);
  }

  /** Prepares and counts the steps that the train may take, and gives what stands after the last of them. */
  #clearAhead(): Obstacle | undefined {
    const wasPermitted = this.#permitted;
    this.#permitted = 0;
    for (const [index, step] of this.#ahead.slice(0, BLOCKS_AHEAD).entries()) {
      if (step.direction !== this.#direction) break;
      const before = this.#clearance.obstacle(step);
      if (before?.reason === "unknown" && index < wasPermitted) throw lostWay(before.words);
      if (before) this.#clearance.prepare(this.#ahead.slice(index));
      const obstacle = before && this.#clearance.obstacle(step);
      if (obstacle) return obstacle;
      this.#permitted++;
    }
    return undefined;
  }

  #drive(): void {
    const now = this.#layout.timers.now();
    const { percent = USUAL_PERCENT, acceleration, braking: gradual = 0 } = this.pace;
    const mustStand = this.#permitted === 0 && this.#hasPulledIn;
    if (mustStand) this.#heldAt = now;
    const speed = mustStand ? 0 : speedAt(this.#permitted > 1 ? percent / 100 : this.#crawl);
    const braking = this.#permitted > 0 ? gradual : Math.min(gradual, LAST_BRAKING);
    if (speed === this.#ordered.speed && (speed === 0 || braking === this.#ordered.braking)) return;
    if (this.#ordered.speed === 0 && now - this.#heldAt < START_MS) return;
    const ordered = (this.#ordered = { speed, braking });
    const change = speed === 0 ? { speed } : { speed, direction: this.#direction };
    this.#train.engine
      .drive(change, { acceleration, braking, check: this.#check, by: this })
      .catch((error: unknown) => {
        if (ordered === this.#ordered)
          this.#failure ??= lostWay(`its speed could not be set. ${toError(error).message}`);
      });
  }

  #name(id: string): string {
    return nameOf(this.#layout, id);
  }
}

/** A failure that passes by itself, after which a train may be set to go on. */
export function lostWay(words: string): SignalboxError {
  return new SignalboxError("refused", words, { reason: "unknown" });
}
