import { isMoving, MOVING_SPEEDS } from "../../../core/dcc/speeds";
import { SignalboxError } from "../../../core/errors";
import { isRecord } from "../../../core/values";
import { CLEAR_MS } from "../../interlocking/passage";
import { pointKey, pointOf } from "../../plans/geometry";
import type { Surroundings } from "../../things/thing";
import type { Direction } from "../../values";
import type { Motion } from "../cab";
import type { Hop, Leg, TrackMap } from "./track-map";
import { isVacant, mayStand, nameOf, stateOf } from "./track-state";

/** No detector has seen the train for this long, so it is not shown. It may take as long over track that has none. */
export const UNSEEN_MS = 10_000;

export const DIRECTIONS: readonly Direction[] = ["forward", "reverse"];

export function otherWay(direction: Direction): Direction {
  return direction === "forward" ? "reverse" : "forward";
}

/** Where one train is, which way its locomotive faces, and what is known of its motion. */
export class Whereabouts {
  /** Whether the way that the locomotive faces has been `told` by the user, or `seen` in a move. */
  facing: "unknown" | "told" | "seen" = "unknown";
  /** The way that it last ran. */
  heading: Direction = "forward";
  /** Its head came into its block over track with no detector, so nothing tells when the tail is in. */
  cameOverGap = false;
  /** How far its head had run, as `runMs`, when its tail last came into the same block. */
  lengthMs = Infinity;
  readonly #layout: Surroundings;
  /** The blocks under it, in the order and the direction in which the locomotive runs forward. */
  #legs: readonly Leg[] = [];
  #isMotionKnown = false;
  /** A part of full speed. In an outage the train is taken to run on. */
  #pace = 0;
  #stoppedAt = -Infinity;
  /** `runMs` when its tail was last seen in another block than its head. */
  #runAtTailMs = Infinity;
  #isEstimated = false;
  #run = { ms: Infinity, at: 0 };

  constructor(layout: Surroundings) {
    this.#layout = layout;
  }

  get blocks(): string[] {
    return this.#legs.map(({ block }) => block);
  }

  /** The leg under the end of the train that leads in this direction, turned that way. */
  head(direction = this.heading): Leg | undefined {
    return direction === "forward" ? this.#legs.at(-1) : this.#legs[0]?.back;
  }

  /** How far the head has run into its block, as milliseconds at full speed. It is endless where that is not known. */
  get runMs(): number {
    return this.#run.ms + (this.#layout.timers.now() - this.#run.at) * this.#pace;
  }

  /** No detector has seen it for this long. */
  isUnseenFor(ms: number): boolean {
    return this.#legs.every(({ block }) => isVacant(this.#layout, block, ms));
  }

  /** @param isLinked tells a locomotive that was given up from one that is out of reach. */
  noteMotion(motion: Motion | undefined, isLinked: boolean): void {
    this.#isMotionKnown = motion !== undefined;
    if (!motion && !isLinked) return;
    const pace = motion && isMoving(motion.speed) ? (motion.speed - 1) / MOVING_SPEEDS : 0;
    const turns = motion !== undefined && pace > 0 && motion.direction !== this.heading;
    this.#setRun(turns || !motion ? Infinity : this.runMs);
    if (turns) this.heading = motion.direction;
    if (this.#pace > 0 && pace === 0) this.#stoppedAt = this.#layout.timers.now();
    this.#pace = pace;
  }

  /** Whether the train has moved since that time, or just before it. With a hand throttle that is not known. */
  hasMovedSince(time: number): boolean | undefined {
    if (this.#pace > 0 || this.#stoppedAt >= time - CLEAR_MS) return true;
    return this.#isMotionKnown ? false : undefined;
  }

  /** @param towards is the block that the locomotive faces. Without it, a train that is here already keeps its facing. */
  place(map: TrackMap, block: string, towards?: string): void {
    const name = nameOf(this.#layout, block);
    const all = map.legsOf(block);
    if (all.length === 0) throw new SignalboxError("not-found", `${name} is not a block on any plan`);
    if (towards === undefined && this.blocks.includes(block)) return;
    const lined = all.filter(({ turnouts }) => mayStand(this.#layout, turnouts));
    const legs = lined.length > 0 ? lined : all;
    const leg = towards === undefined ? legs[0] : legFacing(legs, towards);
    if (!leg) {
      const neighbours = [...new Set(legs.flatMap(neighboursOf))].map((id) => nameOf(this.#layout, id));
      const cure = neighbours.length > 0 ? `give one of ${neighbours.join(", ")}` : "it has no neighbours";
      const message = `${nameOf(this.#layout, towards ?? "")} does not tell one end of ${name} from the other: ${cure}`;
      throw new SignalboxError("bad-input", message);
    }
    this.putOn(leg, towards === undefined ? "unknown" : "told");
  }

  putOn(leg: Leg, facing: Whereabouts["facing"]): void {
    this.#legs = [leg];
    this.facing = facing;
    this.lengthMs = Infinity;
    this.heading = "forward";
    this.#setRun(Infinity);
  }

  /**
   * The train's end in this direction has come over these hops. A move under our control shows which way it faces.
   * @param since is when it was last known not to have, which is how far it may have run in.
   */
  advance(direction: Direction, hops: readonly Hop[], since: number): void {
    const last = hops.at(-1);
    if (!last) return;
    const before = direction === "forward" ? this.#legs : turned(this.#legs);
    const legs = [...before.slice(0, -1), ...hops.map(({ from }) => from), last.to];
    if (this.hasMovedSince(since) === true) this.facing = "seen";
    else this.heading = direction;
    this.#legs = this.heading === "forward" ? legs : turned(legs);
    this.cameOverGap = last.hasGap;
    this.#isEstimated = false;
    this.#runAtTailMs = Infinity;
    const now = this.#layout.timers.now();
    const unwatchedMs = Math.min(now, this.#pace > 0 ? now : this.#stoppedAt) - since;
    this.#setRun(unwatchedMs > CLEAR_MS || !this.#isMotionKnown ? Infinity : 0);
  }

  /** Lets go of the blocks at either end that have cleared. The last one is kept, until the train shows up elsewhere. */
  trim(): void {
    const isLeft = (leg: Leg | undefined): boolean => leg !== undefined && isVacant(this.#layout, leg.block);
    const tail = this.head(otherWay(this.heading));
    const isTailOut = this.#legs.length > 1 && stateOf(this.#layout, tail?.block ?? "") !== "clear";
    if (isTailOut) this.#runAtTailMs = this.#isEstimated ? Infinity : this.runMs;
    for (const end of [otherWay(this.heading), this.heading]) {
      while (this.#legs.length > 1 && isLeft(this.head(end))) {
        this.#legs = end === "forward" ? this.#legs.slice(0, -1) : this.#legs.slice(1);
        if (end === this.heading) this.#setRun(Infinity);
        else if (this.#legs.length === 1 && this.#runAtTailMs < Infinity) this.lengthMs = Math.round(this.#runAtTailMs);
      }
    }
  }

  /** Another train is known to be in the block. */
  giveUp(block: string): void {
    if (this.head()?.block === block) this.#setRun(Infinity);
    this.#legs = this.#legs.filter((leg) => leg.block !== block);
  }

  get unknownBlock(): string | undefined {
    return this.blocks.find((block) => stateOf(this.#layout, block) === "unknown");
  }

  save(): object {
    const { facing, heading, cameOverGap, lengthMs } = this;
    const isMovingNow = this.#pace > 0;
    const runMs = isMovingNow || this.runMs === Infinity ? undefined : Math.round(this.runMs);
    return { legs: this.#legs.map(marksOf), facing, heading, cameOverGap, runMs, lengthMs };
  }

  /** The plans may have been redrawn since, so each leg is found again by its block, its neighbours and its ends. */
  restore(map: TrackMap, saved: unknown): void {
    if (!isRecord(saved) || !Array.isArray(saved.legs)) return;
    let isSure = true;
    this.#legs = saved.legs.filter(Array.isArray).flatMap((marks: unknown[]) => {
      const likeness = (leg: Leg): number =>
        marksOf(leg).reduce((sum, mark, index) => sum + (mark === marks[index] ? (MARK_WEIGHTS[index] ?? 0) : 0), 0);
      const [best] = [...map.legsOf(String(marks[0]))].sort((one, other) => likeness(other) - likeness(one));
      isSure &&= !best || likeness(best) > likeness(best.back);
      return best ?? [];
    });
    this.facing = (["told", "seen"] as const).find((word) => isSure && word === saved.facing) ?? "unknown";
    this.heading = saved.heading === "reverse" ? "reverse" : "forward";
    this.lengthMs = typeof saved.lengthMs === "number" ? saved.lengthMs : Infinity;
    this.cameOverGap = saved.cameOverGap === true;
    this.#setRun(typeof saved.runMs === "number" ? saved.runMs : Infinity);
  }

  /** The train was being driven when the computer stopped, so it may still be running. */
  assumeMoving(): void {
    this.#pace = 1;
    this.#setRun(Infinity);
  }

  assumeRun(heading: Direction, ms: number): void {
    this.heading = heading;
    this.#isEstimated = true;
    this.#setRun(ms);
  }

  #setRun(ms: number): void {
    this.#run = { ms, at: this.#layout.timers.now() };
  }
}

function turned(legs: readonly Leg[]): Leg[] {
  return legs.map(({ back }) => back).reverse();
}

function neighboursOf({ hops }: Leg): string[] {
  return [...new Set(hops.map(({ to }) => to.block))].sort();
}

/** The leg from which the block is reached soonest. Naming its own block means the end that leads nowhere. */
function legFacing(legs: readonly Leg[], block: string): Leg | undefined {
  const distanceFrom = (start: Leg): number => {
    if (block === start.block) return start.hops.length === 0 ? 0 : Infinity;
    const distances = new Map([[start, 0]]);
    for (const [leg, distance] of distances) {
      if (leg.block === block) return distance;
      for (const { to } of leg.hops) if (!distances.has(to)) distances.set(to, distance + 1);
    }
    return Infinity;
  };
  return legs.find((leg) => distanceFrom(leg) < distanceFrom(leg.back));
}

/** Neighbours count for more than points, which change whenever the drawing is moved. */
const MARK_WEIGHTS = [0, 3, 3, 1, 1];

function marksOf(leg: Leg): string[] {
  const ends = [leg.entry, leg.stretch.exit].map(({ piece, index }) => pointKey(pointOf(piece, index)));
  return [leg.block, neighboursOf(leg.back).join(), neighboursOf(leg).join(), ...ends];
}
