import { SignalboxError } from "../../../core/errors";
import type { Surroundings } from "../../things/thing";
import type { Footprint } from "../following/footprint";
import { nameOf } from "../following/track-state";

export const USUAL_DEADLINE_MS = 120_000;
/** However slow a block has been, a train that takes longer than this over it has stalled, unless the block is set so. */
const MAX_LEARNT_MS = 600_000;

/** A train that is told to move has to reach the next block in time. Only the time that it was told to move counts. */
export class ProgressDeadline {
  readonly #layout: Surroundings;
  readonly #footprint: Footprint;
  readonly #startedAt: number;

  constructor(layout: Surroundings, footprint: Footprint) {
    this.#layout = layout;
    this.#footprint = footprint;
    this.#startedAt = layout.timers.now();
  }

  /** Throws if the time is up. */
  check(next: string | undefined): void {
    const { odometer, enteredAt } = this.#footprint;
    const block = this.#footprint.head()?.block ?? "";
    const { timeLimit, stopAfter = 0 } = this.#layout.holds.blocks.settingsOf(block) ?? {};
    const learnt = Math.min(MAX_LEARNT_MS, 2 * longestMs(this.#layout, block));
    const limit = Math.max(2000 * stopAfter, timeLimit ? timeLimit * 1000 : Math.max(USUAL_DEADLINE_MS, learnt));
    if (odometer.movingMsSince(Math.max(enteredAt, this.#startedAt)) <= limit) return;
    const where = next === undefined ? "" : ` ${nameOf(this.#layout, next)}`;
    const words = `it has not reached${where || " the next block"} in ${Math.round(limit / 1000)} seconds`;
    throw new SignalboxError("timeout", `${words}, and may have stalled in ${nameOf(this.#layout, block)}`, {
      reason: "overdue",
    });
  }
}

/** A train has run through the block with nothing going wrong. If that was slow, later trains get more time there. */
export function noteTimeTaken(layout: Surroundings, block: string, ms: number): void {
  if (2 * ms > USUAL_DEADLINE_MS && ms > longestMs(layout, block))
    layout.memory.note(block, "longestMs", Math.round(ms));
}

function longestMs({ memory }: Surroundings, block: string): number {
  return Number(memory.recall(block, "longestMs")) || 0;
}
