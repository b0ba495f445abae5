import { watchSaving, type Saver } from "../../lib/layout/events/saving-alarm";
import type { Layout } from "../../lib/layout/layout";
import type { Owner } from "../common/owner";

/** A flow that blinks a light would fill the log, so it is logged once in this time for each light. */
const LIGHT_GAP_MS = 60_000;

/**
 * Writes the layout's events to the log, and raises an alarm while the log or the layout's state cannot be saved.
 * @param state is missing for a simulation or a replay, which remember nothing.
 */
export function keepRecords(owner: Owner, layout: Layout, state: Saver | undefined): void {
  const log = owner.eventLog();
  const source = { area: "layout", layout: owner.id, ...(!state && { simulated: true }) } as const;
  const lightLoggedAt = new Map<string, number>();
  layout.happened.on((event) => {
    const { type, thing, by } = event;
    if (type === "command" && thing?.kind === "light" && by?.kind === "flow") {
      const now = owner.timers.now();
      if (now - (lightLoggedAt.get(thing.id) ?? -Infinity) < LIGHT_GAP_MS) return;
      lightLoggedAt.set(thing.id, now);
    }
    log.add({ ...event, ...source }, type === "alarm" || type === "cleared");
  });
  owner.onClose(watchSaving(layout.alarms, "The log", log));
  if (state) owner.onClose(watchSaving(layout.alarms, "The layout's state", state));
}
