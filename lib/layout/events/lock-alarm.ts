import type { Surroundings } from "../things/thing";
import { opposite, type Position } from "../values";
import type { Commander } from "./event";

/** Keeps an alarm for each turnout that a throttle or a hand has moved against the lock of a route or a train. */
export function watchLocks(
  { reports, holds, alarms }: Surroundings,
  move: (id: string, position: Position, by: Commander) => Promise<void>,
): void {
  const moving = new Set<string>();
  reports.all.on(({ id, kind, name, value, isChange }) => {
    if (kind !== "turnout") return;
    const wasMoving = moving.delete(id);
    if (value === "moving") moving.add(id);
    // A turnout that has stopped where it was before has only failed to follow the route that has just locked it.
    if ((value !== "thrown" && value !== "closed") || (wasMoving && !isChange)) return;
    const lock = holds.against(id, value);
    if (!lock) return;
    alarms.raise(`disturbed ${id}`, {
      reason: "disturbed",
      text: `${name} ${isChange ? "was" : "lies"} ${value}, though ${lock.words.replace(name, "it")}`,
      thing: id,
      action: { label: "Put it back", run: (by) => move(id, opposite(value), by) },
    });
  });
  reports.updates.on(({ id, name, value }) => {
    if ((value === "thrown" || value === "closed") && !holds.against(id, value))
      alarms.clear(`disturbed ${id}`, `${name} no longer lies against a lock`);
  });
}
