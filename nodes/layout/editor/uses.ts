import { readPlans, TIES } from "../../../lib/layout/plans/plan";
import { describeUses } from "./common/uses";
import type { Draft } from "./draft";
import { words } from "./words";

/** A line for each node, other thing and track plan that refers to one of these things. */
export function usesOf(draft: Draft, ids: readonly string[]): string[] {
  const wanted = new Set<unknown>(ids);
  const { plans } = readPlans(draft.value.plans);
  const showing = plans.filter(({ pieces }) => pieces.some((piece) => TIES.some((tie) => wanted.has(piece[tie]))));
  return [
    ...describeUses(draft.form.node.id, ids, draft.things()),
    ...showing.map(({ name }) => words("usedByPlan", { name })),
  ];
}
