import { isRecord } from "../../../core/values";
import { RETURN_MS, type Arrival, type Detector } from "../../holds/detector";
import { readHoldings, saveHoldings, type Hold, type Holdings } from "../../holds/holds";
import type { Surroundings } from "../../things/thing";
import { DIRECTIONS, otherWay, type Direction } from "../../values";
import type { Motion } from "../cab";
import { Measures, type Measured } from "./measures";
import { Odometer } from "./odometer";
import { legWithMarks, marksOf } from "./placing";
import { stopSensorOf, stopSensorState, type StopSensorState } from "./stop-sensors";
import type { Hop, Leg, TrackMap, Turnouts } from "./track-map";
import { hopsAhead, mayStand } from "./track-state";

export const CRAWL_PERCENT = 20;
/** In a block with no `stopAfter`, a train crawls until its tail is in, but no longer than this. */
const PULL_IN_SECONDS = 5;
/** A locomotive on its own crawls into a block in this time. */
const LOCOMOTIVE_SECONDS = 2;
/** Dirty wheels may hide a locomotive for this part of its run, and that still proves that its wagons are in. */
const LAPSE_ALLOWED = 0.2;
/** A hand-driven train counts as still on the move for this long after its head has entered a block. */
const BY_HAND_MS = 30_000;

/**
 * The track under one train, and the way that its locomotive faces. The train keeps each block until it has provably
 * left it, rear first. Distances are those of its `Odometer`.
 */
export class Footprint {
  readonly odometer: Odometer;
  readonly measures: Measures;
  /** Whether the way that the locomotive faces has been `told` by the user, or `seen` in a move. */
  facing: "unknown" | "told" | "seen" = "unknown";
  /** The way that it last ran. */
  heading: Direction = "forward";
  /** It has started from rest, and no block has yet shown which way it really went. */
  isStartUntested = false;
  /** It may have passed a spot sensor while that was unknown, so only a person or a later sensor can tell where it is. */
  isAdrift = false;
  /** The speed at which it pulls into a block, as a part of full speed. */
  crawl = CRAWL_PERCENT / 100;
  /** When its head last came into a block. */
  enteredAt = -Infinity;
  /** The block that its tail last left, since it last turned round. */
  lastLeft: string | undefined;
  readonly #layout: Surroundings;
  /** The blocks where detectors should see it, in the order and the direction in which the locomotive runs forward. */
  #legs: readonly Leg[] = [];
  /** Further track that it may be on, where no detector would see it. */
  #unseen = new Map<string, Hold>();
  /** The turnouts on the undetected track that its tail last ran onto. */
  #gap: Turnouts = new Map();
  /** The end of the locomotive that undetected wagons are coupled to. */
  #wagonsEnd: Direction = "reverse";
  /** What the odometer read as the head came into each block, since the train last turned round. */
  readonly #entries = new Map<string, number>();
  /**
   * Whether the head's run into its block was `seen` in full, may be `less` than was counted, is a `guess` since its
   * entry was not seen, or has been `estimated` from the train's length.
   */
  #run: "seen" | "less" | "guess" | "estimated" = "guess";
  #cameOverGap = false;
  /** How much of the head's run was counted while its block did not detect it, and so may not have happened. */
  #lapse = { total: 0, from: undefined as number | undefined };
  /** A block that it seemed to enter from rest while its speed was not known. Someone may have put a wagon there. */
  #doubtfulHead: string | undefined;
  /** How far the head had run into a block when the tail last came in after it. */
  #length = Infinity;

  constructor(layout: Surroundings, train: Measured) {
    this.#layout = layout;
    this.odometer = new Odometer(layout.timers);
    this.measures = new Measures(layout, train, this.odometer);
  }

  get blocks(): string[] {
    return this.#legs.map(({ block }) => block);
  }

  get unseen(): Holdings {
    return this.#unseen;
  }

  /** Whether it is known how far the head has run into its block, at the most. */
  get isRunKnown(): boolean {
    return this.#runIn < Infinity;
  }

  /** Whether that is known exactly, since nothing has gone wrong on the way. */
  get isRunSeen(): boolean {
    return this.#run === "seen";
  }

  /** The turnouts with no detector that lie between its blocks or just behind them. */
  get gapTurnouts(): Turnouts {
    const between = this.#legs.flatMap((leg, index) => [...this.#turnoutsBetween(leg, this.#legs[index + 1])]);
    return new Map([...this.#gap, ...between]);
  }

  /** All the turnouts that it may be on. */
  get turnouts(): Holdings {
    const unseen = [...this.#unseen].filter(([, hold]) => hold !== "train");
    return new Map([...this.#legs.flatMap((leg) => [...leg.turnouts]), ...this.gapTurnouts, ...unseen]);
  }

  /** The leg under the end of the train that leads in this direction, turned that way. */
  head(direction = this.heading): Leg | undefined {
    return direction === "forward" ? this.#legs.at(-1) : this.#legs[0]?.back;
  }

  /** Whether wagons that no detector sees would go first in this direction. */
  isPushing(direction = this.heading): boolean {
    return !this.#layout.holds.blocks.wagonsDetected && direction === this.#wagonsEnd;
  }

  /** Whether the train is taken to be shorter than the leg's block. */
  fitsIn(leg: Leg): boolean {
    const isMeasuredToFit = this.measures.holdsAllOf(leg.block);
    if (isMeasuredToFit === false) return false;
    if (isMeasuredToFit && leg.turnouts.size === 0) return true;
    return this.hasOwnStop(leg) || leg.holdsWholeTrain;
  }

  /** The user has said where trains stop in the leg. */
  hasOwnStop(leg: Leg): boolean {
    return (this.#stopAfter(leg.block) ?? stopSensorOf(this.#layout, leg)) !== undefined;
  }

  /** It has set off for the spot sensor of the next block, and may be anywhere on the way there. */
  get isBetweenSpots(): boolean {
    const isSought = ({ to }: Hop): boolean => this.#isSpot(to) && this.#unseen.has(to.block);
    return this.#unseen.size > 0 && hopsAhead(this.#layout, this.head()).some(isSought);
  }

  /** The head is as far into its block as it should go without leave to enter the next. */
  get hasPulledIn(): boolean {
    if (this.#detector(this.head()?.block ?? "")?.isVacant) return true;
    const sensor = this.#stopSensor;
    if (sensor === "reached" || sensor === "covered") return true;
    // A reed switch would let wagons that are pushed run past it, until the magnet on their locomotive came.
    const waitsForSensor = sensor === "ahead" && !this.isPushing();
    return this.measures.isAtMark(this.crawl, this.isPushing()) ?? (!waitsForSensor && this.#hasPulledInByTime);
  }

  get #stopSensor(): StopSensorState | undefined {
    const isEntrySeen = this.isRunKnown && (this.#run === "seen" || this.#run === "less");
    return stopSensorState(this.#layout, this.head(), isEntrySeen ? this.enteredAt : -Infinity);
  }

  /** A train that is measured to fit cannot be near the end of its block while its last wagon is detected outside. */
  get #isTailStillComing(): boolean {
    if (!this.#layout.holds.blocks.wagonsDetected || this.#stopAfter() !== undefined) return false;
    const isOutside = this.#inOrder.slice(0, -1).some(({ block }) => this.#detector(block)?.isDetecting);
    return isOutside && this.#runIn < this.measures.runForTailIn(this.head());
  }

  get #hasPulledInByTime(): boolean {
    if (this.#isSpot(this.head()) && this.#stopAfter() === undefined) return true;
    if (this.#isTailStillComing) return false;
    const room = this.#stopAfter() === undefined ? this.measures.roomIn(this.head()) : Infinity;
    if (this.#runIn >= Math.min(room, this.#allowance)) return true;
    if (this.isPushing() || this.#run === "estimated") {
      const isTailIn = this.#inOrder.slice(0, -1).every(({ block }) => !this.#detector(block)?.isDetecting);
      return isTailIn && (!this.#cameOverGap || this.#runIn >= LOCOMOTIVE_SECONDS * 1000 * this.crawl);
    }
    const isTimed = this.#stopAfter() !== undefined || this.#cameOverGap || !this.#layout.holds.blocks.wagonsDetected;
    return !isTimed && this.#legs.length === 1;
  }

  /**
   * The block at its tail, if what is detected there may be a wagon that has come off: the train has run further than it
   * is long or, where that is not known, a vacant block lies between.
   */
  get doubtfulTail(): string | undefined {
    const [tail, ...rest] = this.#inOrder;
    if (!tail || rest.length === 0 || !this.#detector(tail.block)?.isDetecting) return undefined;
    const hasHole = rest.slice(0, -1).some(({ block }) => !this.#detector(block)?.isDetecting);
    const isMeasured = this.#length < Infinity && this.#runSince(rest[0]) < Infinity;
    const isTooLong = this.#runSince(rest[0]) > 1.5 * this.#length;
    return (isMeasured ? isTooLong && (hasHole || this.isRunSeen) : hasHole) ? tail.block : undefined;
  }

  noteMotion(motion: Motion | undefined, isLinked: boolean): void {
    const wasMoving = this.odometer.pace > 0;
    this.odometer.note(motion, isLinked);
    const isMoving = motion !== undefined && this.odometer.pace > 0;
    if (motion) this.#settleHead(isMoving);
    const turns = isMoving && motion.direction !== this.heading;
    if (turns || (!motion && isLinked)) this.#forgetRun();
    if (turns) this.heading = motion.direction;
    if (turns || (isMoving && !wasMoving)) this.isStartUntested = true;
  }

  /** It was being driven when the computer stopped, at a speed that is no longer known. */
  assumeRunning(): void {
    this.odometer.setPace(1);
    this.#forgetRun();
  }

  /** Call it at each look, so that the time in which the head is not detected is known. */
  noteSight(): void {
    const { total, from } = this.#lapse;
    const { distance } = this.odometer;
    const detector = this.#detector(this.head()?.block ?? "");
    const isSeen = detector?.isDetecting === true && detector.supply !== "off";
    this.#lapse = { total: total + (from === undefined ? 0 : distance - from), from: isSeen ? undefined : distance };
    if (this.#doubtfulHead !== undefined && this.#detector(this.#doubtfulHead)?.isVacant) this.#settleHead(false);
  }

  /** The train may have stood still for part of what its odometer has counted. */
  doubtRun(): void {
    if (this.#run === "seen") this.#run = "less";
    this.measures.doubt();
  }

  /** The whole train is on this leg. With no leg, it is off the layout. */
  putOn(leg: Leg | undefined, facing: Footprint["facing"]): void {
    const before = this.#legs.find(({ block }) => block === leg?.block);
    // A locomotive that was turned where it stood has its wagons at its other end.
    if (!before || this.facing !== "seen") this.#wagonsEnd = "reverse";
    else if (before.back.branches.includes(leg as Leg)) this.#wagonsEnd = otherWay(this.#wagonsEnd);
    this.#legs = leg ? [leg] : [];
    this.facing = facing;
    this.heading = "forward";
    this.#length = Infinity;
    this.isAdrift = false;
    this.#doubtfulHead = undefined;
    this.#unseen.clear();
    this.#forgetRun();
  }

  /** The whole train is in this one of its blocks, and faces as it did. */
  shrinkTo(block: string): void {
    if (this.head()?.block !== block) this.#forgetRun();
    this.#legs = this.#legs.filter((leg) => leg.block === block).slice(0, 1);
    this.isAdrift = false;
    this.#unseen.clear();
    this.#gap = new Map();
  }

  /** A person or a transponder has said that the train is not on this block or turnout. */
  giveUp(id: string): void {
    if (this.head()?.block === id) this.#forgetRun();
    const turnouts = [this.#unseen, this.#gap].flatMap((held) => [...held].filter(([, hold]) => hold !== "train"));
    const wasUnseen = this.#unseen.delete(id) || this.#gap.has(id);
    // Wagons that are not in the block behind are not on the turnouts there either.
    if (wasUnseen && ![...this.#unseen.values()].includes("train")) {
      for (const [turnout] of turnouts) this.#unseen.delete(turnout);
      this.#gap = new Map();
    }
    this.#legs = this.#legs.filter(({ block }) => block !== id);
  }

  /** The train has stopped, and may have got this far ahead without a detector seeing it. */
  mayReach(holdings: Holdings): void {
    for (const [id, hold] of holdings) this.#unseen.set(id, hold);
  }

  /**
   * The train's end in this direction has come over these hops. A move under our control shows which way the locomotive
   * faces. Tells whether that is not the way that it was thought to.
   */
  advance(direction: Direction, hops: readonly Hop[], { since, seenAt }: Arrival): boolean {
    const last = hops.at(-1);
    if (!last) return false;
    const before = direction === "forward" ? this.#legs : turned(this.#legs);
    const legs = [...before.slice(0, -1), ...hops.map(({ from }) => from), last.to];
    const isDriven = this.odometer.hasMovedSince(since) === true && (this.odometer.isKnown || this.odometer.pace > 0);
    const isTurned = isDriven && direction !== this.heading;
    if (direction !== this.heading) this.#forgetRun();
    if (isTurned && this.facing === "seen") this.#wagonsEnd = otherWay(this.#wagonsEnd);
    if (isDriven) this.facing = "seen";
    else this.heading = direction;
    this.#legs = this.heading === "forward" ? legs : turned(legs);
    for (const { to } of hops) this.#unseen.delete(to.block);
    this.#entries.set(last.to.block, isDriven ? this.odometer.distanceAt(since) : -Infinity);
    this.#run = isDriven && since === seenAt ? "seen" : "guess";
    this.measures.entered(last, this.#run === "seen" ? seenAt : undefined);
    this.#cameOverGap = last.hasGap || this.#isSpot(last.from) || this.#isSpot(last.to);
    this.#lapse = { total: 0, from: undefined };
    const wasAtRest = this.odometer.hasMovedSince(since) !== true && seenAt - this.enteredAt > 2 * BY_HAND_MS;
    this.#doubtfulHead = wasAtRest && legs.length === 2 ? last.to.block : undefined;
    this.isStartUntested = this.isAdrift = false;
    this.enteredAt = seenAt;
    return isTurned;
  }

  /** The block behind, which it seemed to have left, has its last wagon in it after all. */
  takeBack({ to }: Hop): void {
    this.#legs = this.heading === "forward" ? [to.back, ...this.#legs] : [...this.#legs, to];
    this.#unseen.delete(to.block);
    this.#length = Infinity;
  }

  /** A way must begin where the train is seen. Quiet blocks at its head or its tail stay held, as track that it may be on. */
  shedQuietEnd(isHead: boolean): void {
    const end = isHead ? this.heading : otherWay(this.heading);
    const isQuiet = (leg: Leg | undefined): boolean => this.#detector(leg?.block ?? "")?.isVacant === true;
    if (this.#legs.every(isQuiet)) return;
    for (let leg = this.head(end); leg && isQuiet(leg); leg = this.head(end)) {
      this.mayReach(new Map<string, Hold>([[leg.block, "train"], ...this.gapTurnouts]));
      this.#legs = end === "forward" ? this.#legs.slice(0, -1) : this.#legs.slice(1);
    }
  }

  /** Lets go of the track that the train has provably left. */
  trim(): void {
    if (this.#legs.some(({ block }) => this.#detector(block)?.isBlind ?? true)) return;
    for (let [tail, next] = this.#inOrder; tail && next && this.#hasLeft(tail, next); [tail, next] = this.#inOrder)
      this.#leave(tail, next);
    if (this.#legs.length > 1) return;
    if (this.#gap.size + this.#unseen.size === 0 || this.isBetweenSpots) return;
    const block = this.head()?.block ?? "";
    const mayFit = !this.measures.isTooShort(block);
    const isProven =
      this.measures.isTailIn(1 - this.#lapse.total / this.#runIn) || (mayFit && this.#stopSensor === "reached");
    const isTailIn = this.#detector(block)?.isDetecting === true && isProven;
    // A handheld's train is never known to have pulled in, and its driver watches the turnouts behind it.
    const isTimed =
      this.#stopAfter() !== undefined || !this.odometer.isKnown || this.#layout.holds.blocks.isSpot(this.lastLeft);
    const isTimeUp = this.isPushing() || (mayFit && isTimed && this.#runIn >= this.#allowance);
    if (isTailIn || (isTimeUp && this.hasPulledIn)) this.#gap = new Map();
    if (isTailIn ? !this.isPushing() : mayFit && this.#haveWagonsPulledIn) this.#unseen.clear();
  }

  /** After an outage nobody knows how far in the head is. But it is within a train's length while the tail is outside. */
  estimateRun(): void {
    const [tail, next] = this.#inOrder;
    const head = this.head();
    if (this.#run !== "guess" || !head || !tail || !next || !this.#detector(tail.block)?.isDetecting) return;
    if (this.#length > this.#allowance || !this.#layout.holds.blocks.wagonsDetected) return;
    const run = Math.min(this.#runIn, Math.max(0, this.#allowance - 1.5 * this.#length));
    this.#entries.set(head.block, this.odometer.distance - run);
    this.#run = "estimated";
  }

  save(): object {
    return {
      legs: this.#legs.map(marksOf),
      facing: this.facing,
      heading: this.heading,
      cameOverGap: this.#cameOverGap,
      runMs: this.odometer.pace === 0 && this.isRunKnown ? Math.ceil(this.#runIn) : undefined,
      lengthMs: this.#length,
      wagonsEnd: this.#wagonsEnd,
      doubtfulHead: this.#doubtfulHead,
      unseen:
        this.#unseen.size + this.#gap.size > 0 ? saveHoldings(new Map([...this.#unseen, ...this.#gap])) : undefined,
    };
  }

  restore(map: TrackMap, saved: unknown): void {
    if (!isRecord(saved) || !Array.isArray(saved.legs)) return;
    this.facing = (["told", "seen"] as const).find((word) => word === saved.facing) ?? "unknown";
    this.#findLegs(map, saved.legs.filter(Array.isArray));
    this.heading = saved.heading === "reverse" ? "reverse" : "forward";
    this.#wagonsEnd = DIRECTIONS.find((end) => end === saved.wagonsEnd) ?? "reverse";
    this.#length = typeof saved.lengthMs === "number" ? saved.lengthMs : Infinity;
    this.#cameOverGap = saved.cameOverGap === true;
    this.#unseen = readHoldings(saved.unseen);
    this.#doubtfulHead = this.blocks.find((block) => block === saved.doubtfulHead);
    if (typeof saved.runMs !== "number") return;
    this.odometer.setPace(0);
    this.#entries.set(this.head()?.block ?? "", this.odometer.distance - saved.runMs);
    this.#run = "less";
  }

  /** The plans have changed. */
  redraw(map: TrackMap): void {
    this.#findLegs(map, this.#legs.map(marksOf));
    for (const id of this.#unseen.keys()) if (!this.#layout.thing(id)) this.#unseen.delete(id);
  }

  #findLegs(map: TrackMap, marks: readonly unknown[][]): void {
    const found = marks.flatMap((one) => legWithMarks(map, one) ?? []);
    this.#legs = found.map(({ leg }) => leg);
    if (found.some(({ isSure }) => !isSure)) this.facing = "unknown";
  }

  /** From the tail to the head, in the way that it last ran. */
  get #inOrder(): readonly Leg[] {
    return this.heading === "forward" ? this.#legs : turned(this.#legs);
  }

  /** How far the head has run into its block. It is endless where that is not known. */
  get #runIn(): number {
    return this.#runSince(this.head());
  }

  #runSince(leg: Leg | undefined): number {
    const entry = this.#entries.get(leg?.block ?? "") ?? -Infinity;
    return entry === -Infinity ? Infinity : this.odometer.distance - entry;
  }

  /** How far the head may run into a block that it has to stop in, if it has no mark to go by. */
  get #allowance(): number {
    return (this.#stopAfter() ?? PULL_IN_SECONDS) * 1000 * this.crawl;
  }

  /** The block's `stopAfter` has run out under our eyes. A quicker train must run further, since speeds are not linear. */
  get #haveWagonsPulledIn(): boolean {
    // Behind a spot sensor, the usual time of pulling in stands for detected wagons, as it does after a gap.
    const isUsual = this.#layout.holds.blocks.wagonsDetected && this.#layout.holds.blocks.isSpot(this.lastLeft);
    const isTimed = this.#stopAfter() !== undefined || (isUsual && !this.#isSpot(this.head()));
    if (this.#run !== "seen" || !isTimed || this.isPushing()) return false;
    const isSeen = this.#detector(this.head()?.block ?? "")?.isDetecting === true;
    const needed = this.#allowance * (this.odometer.pace > 0 ? 2 : 1);
    return isSeen && this.#runIn >= needed && this.#lapse.total <= LAPSE_ALLOWED * this.#runIn;
  }

  #stopAfter(block = this.head()?.block ?? ""): number | undefined {
    return this.#layout.holds.blocks.settingsOf(block)?.stopAfter;
  }

  #isSpot(leg: Leg | undefined): boolean {
    return this.#layout.holds.blocks.isSpot(leg?.block);
  }

  #detector(block: string): Detector | undefined {
    return this.#layout.holds.blocks.detector(block);
  }

  /** A doubtful block that is not the train's own holds something unexplained, for as long as that is detected. */
  #settleHead(isOwn: boolean): void {
    const block = this.#doubtfulHead;
    this.#doubtfulHead = undefined;
    const isSeenElsewhere = this.blocks.some((other) => other !== block && this.#detector(other)?.isOccupied !== false);
    if (block === undefined || isOwn || !isSeenElsewhere) return;
    this.giveUp(block);
    this.enteredAt = -Infinity;
  }

  #forgetRun(): void {
    this.#entries.clear();
    this.measures.forget();
    this.lastLeft = undefined;
    this.#run = "guess";
  }

  #hasLeft(tail: Leg, next: Leg): boolean {
    const now = this.#layout.timers.now();
    const ahead = this.#inOrder.slice(1);
    const witnessAt = ahead.findLastIndex(({ block }) => this.#detector(block)?.isDetecting);
    const [own, witness] = [this.#detector(tail.block), this.#detector(ahead[witnessAt]?.block ?? "")];
    if (!own || !witness) return false;
    // Whatever is still behind a block that the whole train has passed through is a wagon that has come off.
    if (ahead.slice(0, witnessAt).some((leg) => this.#detector(leg.block)?.isVacant && this.fitsIn(leg))) return true;
    const run = this.#runSince(next);
    if (!own.isVacant) {
      const isAtRest = this.odometer.hasMovedSince(now) === false;
      return own.isDetecting && isAtRest && this.#run === "seen" && run < Infinity && run > 1.5 * this.#length;
    }
    // After a short the blocks come back one by one, and a train that cannot be out yet may only have dirty wheels.
    if (witness.hasJustReturned(this.enteredAt)) return false;
    if (this.#length < Infinity && run < 0.7 * this.#length && now - own.quietAt < RETURN_MS) return false;
    return this.odometer.hasMovedSince(own.quietAt) ?? this.enteredAt >= own.quietAt - BY_HAND_MS;
  }

  #leave(tail: Leg, next: Leg): void {
    const gap = this.#turnoutsBetween(tail, next);
    const own = this.#detector(tail.block);
    const length = this.odometer.distanceAt(own?.quietAt ?? -Infinity) - (this.#entries.get(next.block) ?? -Infinity);
    const isMeasured = own?.isVacant && this.#run === "seen" && !this.#cameOverGap && length > 0 && length < Infinity;
    if (isMeasured) this.#length = Math.round(length);
    this.#legs = this.heading === "forward" ? this.#legs.slice(1) : this.#legs.slice(0, -1);
    this.#entries.delete(tail.block);
    this.measures.left(tail, next);
    this.lastLeft = tail.block;
    this.#doubtfulHead = undefined;
    this.#gap = gap;
    const [isTailSpot, ahead] = [this.#isSpot(tail), this.#aheadOfHead()];
    if (this.#isSpot(next) && this.fitsIn(next) && !this.hasOwnStop(next)) {
      // Trains stop at such a block's sensor, so it lies where they are wholly in the block.
      this.#unseen.clear();
      this.#gap = new Map();
    } else if (this.#layout.holds.blocks.wagonsDetected && !isTailSpot) {
      this.#unseen.clear();
    } else if (this.isPushing() && !isTailSpot) {
      for (const id of [...tail.turnouts.keys(), ...gap.keys()]) this.#unseen.delete(id);
    } else {
      if (this.fitsIn(tail)) this.#unseen.clear();
      const turnouts = mayStand(this.#layout, tail.turnouts) ? [...tail.turnouts, ...gap] : [...gap];
      this.mayReach(new Map<string, Hold>([[tail.block, "train"], ...turnouts]));
    }
    this.mayReach(ahead);
  }

  /** What it holds on its way to the next spot sensor. */
  #aheadOfHead(): Holdings {
    const hops = this.isBetweenSpots ? hopsAhead(this.#layout, this.head()) : [];
    const ids = new Set(hops.flatMap(({ blocks, turnouts }) => [...blocks, ...turnouts.keys()]));
    return new Map([...this.#unseen].filter(([id]) => ids.has(id)));
  }

  #turnoutsBetween(leg: Leg, next: Leg | undefined): Turnouts {
    const hop = next && hopsAhead(this.#layout, leg).find(({ to }) => to.entry === next.entry);
    return new Map([...(hop?.turnouts ?? [])].filter(([id]) => !hop?.to.turnouts.has(id)));
  }
}

function turned(legs: readonly Leg[]): Leg[] {
  return legs.map(({ back }) => back).reverse();
}
