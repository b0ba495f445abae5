/** Occupancy that belongs to no placed train holds its block while it is detected. These are the times when it holds longer. */
import { Deadline, type Timers } from "../../core/timers";
import type { LayoutMemory } from "../memory";
import { BLINK_MS, type Detector } from "./detector";
import type { Neighbourhood } from "./neighbours";

/** Blocks that go quiet within this time of each other have gone quiet together. */
const TOGETHER_MS = 1000;
/** A train is seen to leave a block if it came in, or went on into the next, no longer ago than this. */
const PASSING_MS = 60_000;
/** Where nothing says which blocks are neighbours, any block that was entered this lately may be the next one. */
const ELSEWHERE_MS = 10_000;

const CAUSES = {
  power: "what stood there has not been detected since the power returned",
  booster: "it went quiet together with other blocks, as when a booster trips",
  wagons: "undetected wagons may still be there",
} as const;
export type LastingCause = keyof typeof CAUSES;

interface Lasting {
  readonly cause: LastingCause;
  /** For wagons, the block that their locomotive is in. */
  readonly behind?: string;
}

export interface UnexplainedContext {
  readonly timers: Timers;
  readonly memory: LayoutMemory;
  detector(block: string): Detector | undefined;
  neighbourhood(block: string): Neighbourhood;
  stopAfter(block: string): number | undefined;
  hasTrain(block: string): boolean;
  changed(block: string): void;
}

export class Unexplained {
  readonly #context: UnexplainedContext;
  readonly #lasting = new Map<string, Lasting>();
  /** The blocks that have gone quiet with no train seen leaving, until their detectors count them as vacant. */
  readonly #doubtful = new Set<string>();
  readonly #pullIn: Deadline;
  #lastEntryAt = -Infinity;

  constructor(context: UnexplainedContext) {
    this.#context = context;
    this.#pullIn = new Deadline(context.timers, () => this.#freeBehindStopped());
  }

  /** Why the block is held though its detector is quiet. */
  why(block: string): string | undefined {
    const hold = this.#lasting.get(block);
    return hold && CAUSES[hold.cause];
  }

  causeOf(block: string): LastingCause | undefined {
    return this.#lasting.get(block)?.cause;
  }

  isDoubtful(block: string): boolean {
    return this.#doubtful.has(block);
  }

  /** Takes up a hold from before a restart. */
  restore(block: string): void {
    const [cause, behind] = String(this.#context.memory.recall(block, "hold")).split(/ (.*)/);
    if (cause !== undefined && Object.hasOwn(CAUSES, cause))
      this.#lasting.set(block, { cause: cause as LastingCause, behind });
  }

  entered(at: number): void {
    this.#lastEntryAt = Math.max(this.#lastEntryAt, at);
  }

  /** The block's own detector has taken over again, or a person has said that nothing is there. */
  free(block: string): void {
    this.#doubtful.delete(block);
    if (this.#lasting.has(block)) this.#set(block, undefined);
  }

  /** A track detector has lost sight of something while the power was on. */
  wentQuiet(block: string): void {
    if (this.#wasSeenLeaving(block)) return;
    this.#doubtful.add(block);
    const since = this.#context.timers.now() - TOGETHER_MS;
    const together = [...this.#doubtful].filter((id) => (this.#context.detector(id)?.quietAt ?? -Infinity) >= since);
    if (together.length < 2) return;
    for (const id of together) if (!this.#context.hasTrain(id)) this.#set(id, { cause: "booster" });
  }

  /** The power has gone or come. What is in the block meanwhile is remembered, in case Node-RED restarts before it is back. */
  remember(block: string, isInTheDark: boolean): void {
    const { memory } = this.#context;
    if (this.#lasting.has(block)) return;
    memory.note(block, "hold", isInTheDark && !this.#context.hasTrain(block) ? "power" : undefined);
    memory.hurry();
  }

  /** Something stood in the block when the power went, and its detector has had time to see it again. */
  didNotReturn(block: string): void {
    if (!this.#context.hasTrain(block)) this.#set(block, { cause: "power" });
  }

  /** A locomotive with undetected wagons has left the block. They hold it until the locomotive is well beyond. */
  locomotiveLeft(block: string): void {
    const context = this.#context;
    const { blocks, holdsWholeTrain } = context.neighbourhood(block);
    const enteredAt = context.detector(block)?.enteredAt ?? -Infinity;
    const next = blocks.find((id) => {
      const detector = context.detector(id);
      return detector?.isDetecting === true && detector.reportedAt > enteredAt;
    });
    if (next === undefined || context.hasTrain(block)) return;
    for (const id of this.#behind(block))
      this.#set(id, holdsWholeTrain() ? undefined : { cause: "wagons", behind: next });
    this.#set(block, { cause: "wagons", behind: next });
    this.#freeBehindStopped();
  }

  /** The block's detector has been quiet for longer than a flicker. */
  becameVacant(block: string): void {
    this.#doubtful.delete(block);
    const behind = this.#behind(block);
    if (behind.length === 0) return;
    // The locomotive has run on where nothing detects it, and has drawn its wagons into this block at least.
    const { isOpen, holdsWholeTrain } = this.#context.neighbourhood(block);
    if (isOpen && holdsWholeTrain()) for (const id of behind) this.free(id);
  }

  close(): void {
    this.#pullIn.stop();
  }

  #behind(block: string): string[] {
    return [...this.#lasting].filter(([, { behind }]) => behind === block).map(([id]) => id);
  }

  #wasSeenLeaving(block: string): boolean {
    const context = this.#context;
    const now = context.timers.now();
    const { blocks, isOpen, isOnPlan } = context.neighbourhood(block);
    const enteredAt = context.detector(block)?.enteredAt ?? -Infinity;
    const hasGoneNextDoor = blocks.some((id) => {
      const next = context.detector(id);
      return next?.isDetecting === true && now - Math.max(enteredAt, next.reportedAt) < PASSING_MS;
    });
    if (hasGoneNextDoor) return true;
    return isOnPlan ? isOpen && now - enteredAt < PASSING_MS : now - this.#lastEntryAt < ELSEWHERE_MS;
  }

  /** A block's `stopAfter` is the time that a train takes to pull its tail in. */
  #freeBehindStopped(): void {
    const context = this.#context;
    let wait = Infinity;
    for (const [id, { behind = "" }] of this.#lasting) {
      const [seconds, detector] = [context.stopAfter(behind), context.detector(behind)];
      if (seconds === undefined || !detector?.isDetecting) continue;
      const left = detector.reportedAt + seconds * 1000 - context.timers.now();
      if (left <= 0 && !detector.isBlind) this.free(id);
      else wait = Math.min(wait, Math.max(left, BLINK_MS));
    }
    if (wait < Infinity) this.#pullIn.set(wait);
  }

  #set(block: string, hold: Lasting | undefined): void {
    if (hold) this.#lasting.set(block, hold);
    else this.#lasting.delete(block);
    this.#context.memory.note(block, "hold", hold && [hold.cause, hold.behind].join(" ").trim());
    this.#context.memory.hurry();
    this.#context.changed(block);
  }
}
