import { pointOf } from "../../layout/plans/geometry";
import type { End, Passage } from "../../layout/plans/graph";

/** In grid squares. It is short, so that it fits between two signals on a small drawing. */
const TRAIN_LENGTH = 1;

/** One piece under a train, which runs from `entry` to the passage's exit. */
export interface Stretch {
  readonly entry: End;
  readonly passage: Passage;
}

/** What a train asks and tells as it runs. */
export interface Line {
  /** The way on for a train that is about to enter here, or nothing if it has to wait. */
  wayOn(end: End): Passage | undefined;
  entered(stretch: Stretch): void;
  left(stretch: Stretch): void;
}

/** A train on the graph of a plan. It knows only where it is, and which end is in front. */
export class PlanTrain {
  readonly #line: Line;
  /** From the rear to the front. */
  #under: Stretch[];
  /** How far the front is into the last stretch, and the rear into the first. */
  #front: number;
  #rear: number;

  /** The train stands at the far end of the stretch, and has not been reported as entering it. */
  constructor(start: Stretch, line: Line, length = TRAIN_LENGTH) {
    this.#line = line;
    this.#under = [start];
    this.#front = lengthOf(start);
    this.#rear = Math.max(0, this.#front - length);
  }

  get under(): readonly Stretch[] {
    return this.#under;
  }

  /** It stands at a buffer or at a loose end. */
  get isAtEndOfTrack(): boolean {
    const last = this.#under.at(-1);
    return last !== undefined && this.#front >= lengthOf(last) && !last.passage.exit.joined;
  }

  turnRound(): void {
    const [first, last] = [this.#under[0], this.#under.at(-1)];
    if (!first || !last) return;
    [this.#front, this.#rear] = [lengthOf(first) - this.#rear, lengthOf(last) - this.#front];
    this.#under = this.#under.toReversed().map(({ entry, passage }) => ({
      entry: passage.exit,
      passage: { ...passage, exit: entry },
    }));
  }

  /** Moves on by this many grid squares, or as far as it can. */
  advance(squares: number): void {
    for (let left = squares, last = this.#under.at(-1); last && left > 0; last = this.#under.at(-1)) {
      const step = Math.min(left, lengthOf(last) - this.#front);
      this.#front += step;
      this.#moveRear(step);
      left -= step;
      if (left > 0 && !this.#enterNext(last)) return;
    }
  }

  #enterNext({ passage: { exit } }: Stretch): boolean {
    const entry = exit.joined;
    const passage = entry && this.#line.wayOn(entry);
    if (!entry || !passage) return false;
    this.#under.push({ entry, passage });
    this.#front = 0;
    this.#line.entered({ entry, passage });
    return true;
  }

  #moveRear(squares: number): void {
    this.#rear += squares;
    for (let [first, second] = this.#under; first && second; [first, second] = this.#under) {
      if (this.#rear < lengthOf(first)) return;
      this.#rear -= lengthOf(first);
      this.#under.shift();
      this.#line.left(first);
    }
  }
}

/** A piece of no length would let a train run round a ring of them for ever. */
export function lengthOf({ entry, passage: { exit } }: Stretch): number {
  const [[x1, y1], [x2, y2]] = [pointOf(entry.piece, entry.index), pointOf(exit.piece, exit.index)];
  return Math.max(0.1, Math.hypot(x2 - x1, y2 - y1));
}
