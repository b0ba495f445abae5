/** What the two event nodes both ask for. This file runs in the browser too. */
import { badInput } from "../../../lib/core/errors";
import { isBlank } from "../../../lib/core/values";
import { withEventIds } from "../../../lib/names/events";
import type { Names } from "../../../lib/names/names";
import type { EventId } from "../../../lib/openlcb/ids";
import { asEvent, readEvent } from "../../../lib/openlcb/events/well-known";
import { parsed, type Field } from "../fields";

/** A setting that may hold a name: call it with the connection's names. */
export type Named<T> = (names: Names) => T | undefined;

export function eventField<E>(read: (what: string, value: unknown) => E): Field<Named<E>> {
  return parsed((what, value) => (names) => {
    return isBlank(value) ? undefined : read(what, withEventIds(names, { event: value, offEvent: "" }).event);
  });
}

export const offEventField: Field<Named<EventId>> = parsed((what, value, saved) => (names) => {
  const ids = withEventIds(names, { event: saved.event, offEvent: value });
  if (isBlank(ids.offEvent)) return undefined;
  const offEvent = readEvent(what, ids.offEvent);
  if (offEvent === asEvent(ids.event)) throw badInput(what, value, "another id than the event's");
  return offEvent;
});
