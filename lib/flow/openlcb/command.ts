import type { Names } from "../../names/names";
import type { ProduceOptions } from "../../openlcb/events/commands";
import { WELL_KNOWN_EVENTS } from "../../openlcb/events/well-known";
import type { EventId } from "../../openlcb/ids";
import type { OpenLcbBus } from "../../openlcb/network/bus";
import type { Command } from "../loops/guard";

export interface NamedOpenLcb {
  readonly bus: OpenLcbBus;
  readonly names: Names;
}

/** Each emergency event, and the event that clears it, leads to the emergency event. */
const EMERGENCIES = new Map<string, EventId>(
  (["emergency off", "emergency stop"] as const).flatMap((name) => [
    [WELL_KNOWN_EVENTS[name], WELL_KNOWN_EVENTS[name]],
    [WELL_KNOWN_EVENTS[`clear ${name}`], WELL_KNOWN_EVENTS[name]],
  ]),
);

/**
 * An event or other message as the loop guard takes it.
 * @param pair is the on event of the pair that the event belongs to, if any.
 */
export function guarded(bus: OpenLcbBus, subject: string, pair?: EventId): Command {
  const emergency = EMERGENCIES.get(subject);
  return { connection: bus, subject, thing: emergency ?? pair, isEvent: true, isStop: emergency === subject };
}

/** The events of a pair that is named as a light are levels. The bus knows the stops, and all others are moves. */
export function classOf(event: EventId, names: Names): ProduceOptions {
  const entry = names.meaningOf(event)?.entry;
  if (entry?.kind !== "light" || entry.offEvent === undefined) return {};
  return { priority: "level", replaces: [event === entry.event ? entry.offEvent : entry.event] };
}
