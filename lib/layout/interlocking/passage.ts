import { isRecord } from "../../core/values";
import type { Surroundings } from "../things/thing";

/** A block counts as left only once its detector has been quiet this long, since dirty wheels make it flicker. */
export const CLEAR_MS = 2000;
/** A shorter report is taken for noise, unless the block next to it is occupied too. */
export const ENTER_MS = 500;

interface HeldBlock {
  readonly id: string;
  /** A train has been seen in it. */
  entered: boolean;
  /** It has been unknown, so a train may have passed unseen. */
  wasUnknown: boolean;
  /** It is occupied or unknown, or was so a moment ago. */
  isBusy: boolean;
}

/** Follows a train through the blocks of one route, and lets go of each behind it. */
export class Passage {
  readonly #layout: Surroundings;
  readonly #length: number;
  #held: HeldBlock[];
  #isCancelled = false;

  constructor(layout: Surroundings, blocks: readonly string[]) {
    this.#layout = layout;
    this.#length = blocks.length;
    this.#held = blocks.map((id) => ({ id, entered: false, wasUnknown: false, isBusy: false }));
  }

  /** Carries on from what `save` gave. Gives nothing if that holds none of these blocks. */
  static restore(layout: Surroundings, blocks: readonly string[], saved: unknown): Passage | undefined {
    if (!isRecord(saved) || !Array.isArray(saved.held) || !Array.isArray(saved.entered)) return undefined;
    const { held, entered } = saved;
    const passage = new Passage(layout, blocks);
    passage.#held = blocks
      .filter((id) => held.includes(id))
      .map((id) => ({ id, entered: entered.includes(id), wasUnknown: true, isBusy: true }));
    // A route whose blocks were edited meanwhile is no longer the one that was set.
    passage.#isCancelled = saved.cancelled === true || String(saved.blocks) !== String(blocks);
    return passage.#held.length > 0 ? passage : undefined;
  }

  save(blocks: readonly string[], isSet: boolean): object {
    const entered = this.#held.filter((block) => block.entered).map(({ id }) => id);
    return { blocks, held: this.held, entered, cancelled: this.#isCancelled || !isSet };
  }

  get held(): string[] {
    return this.#held.map(({ id }) => id);
  }

  get isCancelled(): boolean {
    return this.#isCancelled;
  }

  /** No train has started on it, and none may be on it. */
  get isUnused(): boolean {
    const isWhole = !this.#isCancelled && this.#held.length === this.#length;
    return isWhole && !this.#held.some(({ entered, isBusy }) => entered || isBusy);
  }

  /** From now on only what a train may be standing on stays locked. */
  cancel(): void {
    this.#isCancelled = true;
  }

  /** Looks at the blocks. Returns the milliseconds after which it must look again, if it must. */
  follow(): number | undefined {
    const occupied = this.#held.map(({ id }) => this.#layout.thing(id)?.occupancy()?.reason === "occupied");
    const waits = this.#held.flatMap((block, index) => {
      const hasNeighbour = occupied[index - 1] === true || occupied[index + 1] === true;
      return this.#observe(block, hasNeighbour) ?? [];
    });
    if (this.#isCancelled) this.#held = this.#held.filter(({ isBusy }) => isBusy);
    else this.#letGoBehindTrain();
    return waits.length > 0 ? Math.ceil(Math.min(...waits)) : undefined;
  }

  #observe(block: HeldBlock, hasOccupiedNeighbour: boolean): number | undefined {
    const sensor = this.#layout.thing(block.id);
    const state = sensor ? (sensor.occupancy()?.reason ?? "clear") : "unknown";
    const steadyMs = sensor?.steadyMs ?? 0;
    if (state === "clear") {
      block.isBusy &&= steadyMs < CLEAR_MS;
      return block.isBusy ? CLEAR_MS - steadyMs : undefined;
    }
    block.isBusy = true;
    block.wasUnknown ||= state === "unknown";
    // While an off delay holds the value, the detector itself has gone quiet, so that time does not count.
    if (state === "unknown" || block.entered || sensor?.isDetecting !== true) return undefined;
    block.entered = hasOccupiedNeighbour || steadyMs >= ENTER_MS;
    return block.entered ? undefined : ENTER_MS - steadyMs;
  }

  #letGoBehindTrain(): void {
    for (let [first, ...ahead] = this.#held; first && !first.isBusy; [first, ...ahead] = this.#held) {
      const hasStarted = this.#held.length < this.#length;
      const isBeyond = ahead.length > 0 ? ahead.some(({ entered }) => entered) : first.entered;
      const hasLeftUnseen =
        hasStarted && this.#held.every(({ entered, wasUnknown, isBusy }) => (entered || wasUnknown) && !isBusy);
      if (!(isBeyond && (first.entered || first.wasUnknown)) && !hasLeftUnseen) break;
      this.#held = ahead;
    }
    // Whatever was seen has backed out again, so the route still waits for its train.
    if (this.#held.length === this.#length && !this.#held.some(({ isBusy }) => isBusy)) {
      for (const block of this.#held) block.entered = block.wasUnknown = false;
    }
  }
}
