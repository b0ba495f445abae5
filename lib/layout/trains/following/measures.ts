/**
 * Where a train is within its block, in centimetres, where the user has given lengths. Each answer errs on its own
 * safe side: the front is taken to be as far on as it can be, and the tail as far back.
 */
import type { Surroundings } from "../../things/thing";
import type { Odometer } from "./odometer";
import { Speeds } from "./speeds";
import type { Hop, Leg } from "./track-map";
import { settingsOf } from "./track-state";

/** A train is taken to have reached a new speed this long after it was told to. */
export const SETTLE_MS = 2000;
/** From the decision to stop, a crawling train runs on about as far as it crawls in this time. */
const STOPPING_SECONDS = 0.5;
/** Until a locomotive's speeds are learnt, its full speed is taken to be between these, in centimetres a second. */
const ASSUMED_TOP_SPEED = 100;
const SLOW_TOP_SPEED = 45;
/** Track is freed only with this much to spare, which covers lengths of both train and block that are a tenth wrong. */
const TAIL_MARGIN = 1.25;
/** What a detector sees of a locomotive is taken to be between these lengths. */
const LOCOMOTIVE = { shortest: 15, longest: 25 };
/** Detectors see wheels, and a train's ends hang over its wheels by about this much in all. */
const OVERHANG = 5;
/** A detector that has been without power may report a train this late. */
const LATE_SECONDS = 4;

export interface Measured {
  readonly id: string;
  /** It has one while it drives itself. */
  readonly intent: object | undefined;
}

/** Whether the train is known to be longer than the room that the block has for it. */
export function isTooShort(layout: Surroundings, train: string, block: string): boolean {
  const { length = Infinity, stopShort = 0 } = settingsOf(layout, "sensor", block) ?? {};
  return (settingsOf(layout, "locomotive", train)?.length ?? -Infinity) > length - stopShort;
}

export class Measures {
  readonly speeds: Speeds;
  readonly #layout: Surroundings;
  readonly #train: Measured;
  readonly #odometer: Odometer;
  /** When the head came into each of the train's blocks, for as long as nothing has gone wrong since. */
  readonly #enteredAt = new Map<string, number>();
  /** The hop that the head last came over. */
  #hop: Hop | undefined;
  /** It drove itself over that hop. A hand may have switched the decoder to its shunting speed. */
  #droveItself = false;
  #hasReachedMark = false;

  constructor(layout: Surroundings, train: Measured, odometer: Odometer) {
    this.#layout = layout;
    this.#train = train;
    this.#odometer = odometer;
    this.speeds = new Speeds(layout, train);
  }

  /**
   * Whether the train has run far enough into its block for its tail to be in.
   * @param seen is the part of that run in which it was detected. For the rest it may have had no current, and stood.
   */
  isTailIn(seen: number): boolean {
    const length = this.#length;
    if (length === undefined) return false;
    // A train with momentum lags behind its orders.
    const until = this.#now - (this.#odometer.pace > 0 ? SETTLE_MS : 0);
    const spells = this.#odometer.spellsBetween(this.#headEnteredAt ?? Infinity, until) ?? [];
    const run = spells.reduce((sum, { pace, ms }) => sum + (this.speeds.slowestAt(pace) * ms) / 1000, 0);
    return seen * run >= TAIL_MARGIN * length;
  }

  /** How far into the leg a train should stop. The ways over turnouts differ in length, and a spot sensor does not tell where its block begins. */
  markIn(leg: Leg | undefined): number | undefined {
    const { length, stopShort = 0 } = settingsOf(this.#layout, "sensor", leg?.block) ?? {};
    const isPlain = leg?.turnouts.size === 0 && !this.#layout.holds.blocks.isSpot(leg.block);
    return length !== undefined && isPlain ? length - stopShort : undefined;
  }

  /** How far a train whose speeds are not known may run into the leg, as its odometer counts. */
  roomIn(leg: Leg | undefined): number {
    return (1000 * (this.markIn(leg) ?? Infinity)) / ASSUMED_TOP_SPEED;
  }

  /** The most that its odometer counts before its tail is in. What is detected outside after that has come uncoupled. */
  runForTailIn(leg: Leg | undefined): number {
    const [length = Infinity, mark = 0] = [this.#length, this.markIn(leg)];
    return length <= mark ? (1000 * length) / SLOW_TOP_SPEED : 0;
  }

  /** Whether the block takes the whole train with length to spare, if both have been measured. */
  holdsAllOf(block: string): boolean | undefined {
    const [own, room] = [this.#length, settingsOf(this.#layout, "sensor", block)?.length];
    return own === undefined || room === undefined ? undefined : TAIL_MARGIN * own <= room;
  }

  isTooShort(block: string): boolean {
    return isTooShort(this.#layout, this.#train.id, block);
  }

  /** Whether it is time to stop. That is known only of a train that has come in at a crawl whose speed is learnt. */
  isAtMark(crawl: number, isPushing: boolean): boolean | undefined {
    if (this.#hasReachedMark) return true;
    const [mark, enteredAt] = [this.markIn(this.#hop?.to), this.#headEnteredAt];
    if (mark === undefined || enteredAt === undefined || (isPushing && this.#length === undefined)) return undefined;
    const paces = this.#odometer.spellsBetween(enteredAt - SETTLE_MS, this.#now)?.map(({ pace }) => pace) ?? [1];
    const pace = Math.max(...paces);
    // A speed step is a little less than a hundredth.
    const speed = pace < crawl + 0.01 ? this.speeds.fastestAt(pace) : undefined;
    if (speed === undefined) return undefined;
    this.#hasReachedMark = this.#front(speed, enteredAt, isPushing) + speed * STOPPING_SECONDS >= mark;
    return this.#hasReachedMark;
  }

  /** @param at is given if the entry was seen as it happened. */
  entered(hop: Hop, at: number | undefined): void {
    this.#hop = hop;
    this.#droveItself = this.#train.intent !== undefined;
    this.#hasReachedMark = false;
    if (at === undefined) this.doubt();
    else this.#enteredAt.set(hop.to.block, at);
  }

  /** The train has left the first of these legs. If it drove itself through there at one speed, that is a lesson. */
  left({ block, hops }: Leg, next: Leg): void {
    const { blocks } = this.#layout.holds;
    const start = this.#enteredAt.get(block);
    this.#enteredAt.delete(block);
    if (start === undefined || !this.#droveItself || blocks.settingsOf(block)?.length === undefined) return;
    if (blocks.isSpot(block)) return;
    // Track with no detector has no known length, so before that the run is timed until the tail leaves.
    const hasGap = blocks.isSpot(next.block) || hops.some((hop) => hop.hasGap && hop.to.entry === next.entry);
    const end = hasGap ? blocks.detector(block)?.quietAt : this.#enteredAt.get(next.block);
    const beyond = hasGap ? (blocks.wagonsDetected ? this.#length : LOCOMOTIVE.longest) : 0;
    if (end === undefined || end <= start || beyond === undefined) return;
    const [steady, ...others] = this.#odometer.spellsBetween(start - SETTLE_MS, end) ?? [];
    if (steady?.pace && others.length === 0) this.speeds.learn(steady.pace, { block, ms: end - start, beyond });
  }

  /** The train may not have run as it was told to. */
  doubt(): void {
    this.#enteredAt.clear();
  }

  /** It has turned round, or has been put somewhere. */
  forget(): void {
    this.doubt();
    this.#hop = undefined;
    this.#hasReachedMark = false;
  }

  get #now(): number {
    return this.#layout.timers.now();
  }

  get #length(): number | undefined {
    return settingsOf(this.#layout, "locomotive", this.#train.id)?.length;
  }

  get #headEnteredAt(): number | undefined {
    return this.#enteredAt.get(this.#hop?.to.block ?? "");
  }

  /** The entry may have been reported late, so the time when the block behind went quiet is a second witness. */
  #front(speed: number, enteredAt: number, isPushing: boolean): number {
    const { blocks } = this.#layout.holds;
    const runSince = (time: number): number => (speed * this.#odometer.movingMsSince(time)) / 1000;
    const [length = 0, run] = [this.#length, runSince(enteredAt)];
    const from = this.#hop?.from.block ?? "";
    const behind = this.#hop?.hasGap || blocks.isSpot(from) ? undefined : blocks.detector(from);
    const byEntry = run + (isPushing ? Math.max(0, length - (behind ? LOCOMOTIVE.longest : 0)) : 0);
    if (!behind || behind.isDetecting) return byEntry;
    const pulled = Math.max(LOCOMOTIVE.shortest, blocks.wagonsDetected ? length - OVERHANG : 0);
    const byTail = runSince(behind.quietAt) + (isPushing ? length : pulled);
    return Math.max(byEntry, Math.min(byTail, byEntry + speed * LATE_SECONDS));
  }
}
