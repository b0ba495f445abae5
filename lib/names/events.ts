/** Lets a name stand for an LCC event. The editor runs this file too. */
import { badInput } from "../core/errors";
import { isBlank, wordFor } from "../core/values";
import { asEvent } from "../openlcb/events/well-known";
import { asEventId } from "../openlcb/ids";
import type { EventName } from "./entry";
import type { EventMeaning, Names } from "./names";

export interface EventSettings {
  readonly event: unknown;
  readonly offEvent: unknown;
}

/**
 * Replaces the connection's names with event ids, and leaves any other value as it is. The name of a pair gives both
 * events, unless `offEvent` is filled in too.
 */
export function withEventIds(names: Names, { event, offEvent }: EventSettings): EventSettings {
  const [on, off] = [findEvent(names, event), findEvent(names, offEvent)];
  if (on && on === off && on.offEvent === undefined) throw badInput("off event", offEvent, "another event, or none");
  return {
    event: on?.event ?? event,
    offEvent: isBlank(offEvent) ? on?.offEvent : (off?.offEvent ?? off?.event ?? offEvent),
  };
}

/** `active` or `thrown`. An event that stands alone has no state. */
export function stateWord({ entry, on }: EventMeaning): string | undefined {
  return entry.kind === "event" && entry.offEvent === undefined ? undefined : wordFor(entry.kind, on);
}

/** `Block 3 active`, if the event has a name. */
export function eventWords(names: Names, eventId: string): string | undefined {
  const meaning = names.meaningOf(eventId);
  return meaning && [meaning.entry.name, stateWord(meaning)].filter(Boolean).join(" ");
}

export function findEvent(names: Names, value: unknown): EventName | undefined {
  if (names.entries.length === 0 || typeof value !== "string" || asEventId(value) !== undefined) return undefined;
  const entry = names.find(value);
  // Naming a button "Emergency off" in a layout must not change what a node with that standard event sends.
  if (entry?.thing !== undefined && asEvent(value) !== undefined) return undefined;
  return entry && "event" in entry ? entry : undefined;
}
