import { TIES } from "../../../lib/layout/plans/plan";
import { describeUses } from "./common/uses";
import type { Draft } from "./draft";
import { words } from "./words";

/** A line for each node, other thing and track plan that refers to one of these things. */
export function usesOf(draft: Draft, ids: readonly string[], things = draft.things()): string[] {
  const wanted = new Set<unknown>(ids);
  const onPlans = things.plans.flatMap(({ name, pieces }) => {
    const tied = pieces.filter((piece) => TIES.some((tie) => wanted.has(piece[tie])));
    if (tied.length === 0) return [];
    return words(tied.every(({ type }) => type === "button") ? "usedByButton" : "usedByPlan", { name });
  });
  return [...describeUses(draft.form.node.id, ids, things), ...onPlans];
}
