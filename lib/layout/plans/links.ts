/** Where the links of plans lead. */
import { nameKey } from "../settings/thing-names";
import type { Piece, Plan } from "./plan";

/** The other link with the same text, and the plan that it is on. */
export function partnerOf(link: Piece, plans: readonly Plan[]): { plan: Plan; piece: Piece } | undefined {
  for (const plan of link.text ? plans : []) {
    const piece = plan.pieces.find((other) => other !== link && keyOf(other) === keyOf(link));
    if (piece) return { plan, piece };
  }
  return undefined;
}

/** The plan, and then all that can be reached from it through links. */
export function linkedPlans(first: Plan, plans: readonly Plan[]): Plan[] {
  const keys = new Map(plans.map((plan) => [plan, plan.pieces.flatMap((piece) => keyOf(piece) ?? [])]));
  const reached = new Set([first]);
  // The loop also takes the plans that are added while it runs.
  for (const plan of reached) {
    const own = new Set(keys.get(plan));
    for (const [other, theirs] of keys) if (theirs.some((key) => own.has(key))) reached.add(other);
  }
  return [...reached];
}

function keyOf({ type, text }: Piece): string | undefined {
  return type === "link" && text ? nameKey(text) : undefined;
}
