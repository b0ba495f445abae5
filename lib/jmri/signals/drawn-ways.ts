import { TrackGraph, type End } from "../../layout/plans/graph";
import type { Piece, Plan } from "../../layout/plans/plan";
import { waysFrom, type Way } from "../../layout/plans/ways";

/** Finds the way from one mast to another. JMRI does not store it, where it can work it out from a drawing. */
export class DrawnWays {
  readonly #plans: readonly Plan[];
  #starts: Map<string, End[]> | undefined;

  constructor(plans: readonly Plan[]) {
    this.#plans = plans;
  }

  /** The ways from a signal, if it stands at a joint. There are none if there are too many. */
  from(signal: string): Way[] | undefined {
    this.#starts ??= this.#findStarts();
    return this.#starts.get(signal)?.flatMap((start) => waysFrom(start) ?? []);
  }

  /** The straightest way that passes no other mast. */
  between(from: string, to: string): Way | undefined {
    const ways = this.from(from) ?? [];
    const ends = this.#starts?.get(to) ?? [];
    return ways.find(({ passages }) => ends.some((end) => passages.at(-1)?.exit.joined === end));
  }

  #findStarts(): Map<string, End[]> {
    const graph = new TrackGraph(this.#plans);
    const starts = new Map<string, End[]>();
    for (const piece of this.#plans.flatMap(({ pieces }): readonly Piece[] => pieces)) {
      const end = graph.guardedBy(piece);
      if (end && piece.thing !== undefined) starts.set(piece.thing, [...(starts.get(piece.thing) ?? []), end]);
    }
    return starts;
  }
}
