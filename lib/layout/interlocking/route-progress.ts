import { isRecord } from "../../core/values";
import type { Holds } from "../holds/holds";

/** A train that has vanished from a route may be crossing track with no detector. A person can overrule that after this. */
export const VANISHED_MS = 10_000;

interface RouteBlock {
  readonly id: string;
  /** A train has been seen in it. */
  entered: boolean;
  /** Its detector has been blind, so a train may have passed unseen. */
  wasBlind: boolean;
  /** Something is or may be in it, and it has not been vacant since. */
  isBusy: boolean;
}

/** How far a train has got through one route, and so which blocks the route still locks. */
export class RouteProgress {
  readonly #holds: Holds;
  readonly #blocks: readonly string[];
  #locked: RouteBlock[];
  #isCancelled = false;
  /** Its train is a placed one, which holds its own track wherever it goes. */
  #hasPlacedTrain = false;
  /** Its train last left a block backwards. */
  #isBackingOut = false;

  constructor(holds: Holds, blocks: readonly string[]) {
    this.#holds = holds;
    this.#blocks = blocks;
    this.#locked = blocks.map((id) => ({ id, entered: false, wasBlind: false, isBusy: false }));
  }

  /** Carries on from what `save` gave. Gives nothing if that holds none of these blocks. */
  static restore(holds: Holds, blocks: readonly string[], saved: unknown): RouteProgress | undefined {
    if (!isRecord(saved) || !Array.isArray(saved.held) || !Array.isArray(saved.entered)) return undefined;
    const { held, entered } = saved;
    const progress = new RouteProgress(holds, blocks);
    progress.#locked = blocks
      .filter((id) => held.includes(id))
      .map((id) => ({ id, entered: entered.includes(id), wasBlind: true, isBusy: true }));
    // A route whose blocks were edited meanwhile is no longer the one that was set.
    progress.#isCancelled = saved.cancelled === true || String(saved.blocks) !== String(blocks);
    return progress.#locked.length > 0 ? progress : undefined;
  }

  save(isSet: boolean): object {
    const entered = this.#locked.filter((block) => block.entered).map(({ id }) => id);
    return { blocks: this.#blocks, held: this.locked, entered, cancelled: this.#isCancelled || !isSet };
  }

  get locked(): string[] {
    return this.#locked.map(({ id }) => id);
  }

  get isCancelled(): boolean {
    return this.#isCancelled;
  }

  /** No train has started on it, and none may be on it. */
  get isUnused(): boolean {
    return !this.#isCancelled && !this.#hasStarted && !this.#locked.some(({ entered, isBusy }) => entered || isBusy);
  }

  /**
   * Whether its own locks are no reason to refuse a new request for the route. That is so when its train has been seen
   * to back out. If the train has merely vanished, only a fresh request counts, and not one that has been waiting.
   */
  mayBeSetAgain(now: number, hasWaited: boolean): boolean {
    if (this.#isBackingOut || !this.#hasStarted) return true;
    const quietAt = Math.max(...this.#blocks.map((id) => this.#holds.blocks.detector(id)?.quietAt ?? now));
    return !hasWaited && now - quietAt >= VANISHED_MS;
  }

  /** From now on only what a train may be standing on stays locked. */
  cancel(): void {
    this.#isCancelled = true;
  }

  /** Looks at the blocks, and lets go of those that the train has left. */
  follow(): void {
    const isDetecting = (index: number): boolean =>
      this.#holds.blocks.detector(this.#locked[index]?.id ?? "")?.isDetecting === true;
    for (const [index, block] of this.#locked.entries())
      this.#observe(block, isDetecting(index - 1) || isDetecting(index + 1));
    if (this.#isCancelled) {
      this.#locked = this.#locked.filter(({ isBusy }) => isBusy);
      return;
    }
    this.#followBackwards();
    while (this.#isFirstLeft()) this.#locked.shift();
    // Whatever was seen did not come in past the signal, so the route still waits for its train.
    if (!this.#hasStarted && !this.#locked.some(({ isBusy }) => isBusy))
      for (const block of this.#locked) block.entered = block.wasBlind = false;
  }

  get #hasStarted(): boolean {
    return this.#hasPlacedTrain || this.#locked.length < this.#blocks.length || this.#locked[0]?.entered === true;
  }

  #observe(block: RouteBlock, hasOccupiedNeighbour: boolean): void {
    const holds = this.#holds;
    const detector = holds.blocks.detector(block.id);
    const hasTrain = holds.trainOn(block.id) !== undefined;
    block.isBusy = block.isBusy ? !holds.isVacant(block.id) : holds.occupancy(block.id) !== undefined;
    block.wasBlind ||= detector?.isBlind ?? true;
    this.#hasPlacedTrain ||= hasTrain;
    // A quick train can cross a short block in the time of a blink, but then the next block sees it too.
    const isSeen = detector?.isBlinking ? hasOccupiedNeighbour : detector?.isDetecting === true && detector.isOccupied;
    if (block.entered || !(hasTrain || isSeen)) return;
    block.entered = true;
    this.#isBackingOut = false;
  }

  /** The furthest block that the train had reached is vacant again, and the block before it is not. */
  #followBackwards(): void {
    const furthest = this.#locked.findLast(({ entered }) => entered);
    const before = this.#blocks[this.#blocks.indexOf(furthest?.id ?? "") - 1];
    if (!furthest || furthest.isBusy || this.#locked.length === 1 || before === undefined) return;
    if (this.#holds.blocks.detector(before)?.isOccupied !== true) return;
    furthest.entered = false;
    this.#isBackingOut = true;
  }

  #isFirstLeft(): boolean {
    const [first, ...ahead] = this.#locked;
    if (!first || first.isBusy) return false;
    const isBeyond = ahead.length > 0 ? ahead.some(({ entered }) => entered) : first.entered;
    if (isBeyond && (first.entered || first.wasBlind || this.#hasStarted)) return true;
    if (!this.#hasStarted || ahead.some(({ isBusy }) => isBusy)) return false;
    return this.#hasPlacedTrain || this.#locked.every(({ entered, wasBlind }) => entered || wasBlind);
  }
}
