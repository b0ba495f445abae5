import { eventOf, type EventId } from "../ids";
import type { LocalNode } from "../node/local-node";

/** The upper half of a node's event ids, since people who number their own start from the bottom. */
const FIRST_SUFFIX = 0x8000;
export const EVENT_POOL_SIZE = 0x8000;

/** The next ids that the node neither uses nor has given out, and how many of the pool are then used up. */
export function takeEventIds(node: LocalNode, givenBefore: number, count: number): { ids: EventId[]; given: number } {
  const used = new Set(node.events.uses.map(({ events }) => events));
  const ids: EventId[] = [];
  let given = givenBefore;
  while (ids.length < count && given < EVENT_POOL_SIZE) {
    const id = eventOf(node.id, FIRST_SUFFIX + given++);
    if (!used.has(id)) ids.push(id);
  }
  return { ids, given };
}
