import type { Listener, Unsubscribe } from "../../lib/core/emitter";
import { EVENT_ID_BYTES, eventIdAt, type EventId } from "../../lib/openlcb/ids";
import { CONSUMER_ANSWERS, isEventReport, Mti } from "../../lib/openlcb/messages/mti";
import type { OpenLcbBus } from "../../lib/openlcb/network/bus";

/** On a very busy bus, Learn stops asking until the editor's next request. */
const MAX_QUESTIONS = 200;

/**
 * Reports the events that switch an output. An event that goes by may as well come from a detector, or from the contact
 * of the turnout that just moved, so the bus is asked whether any node obeys it.
 * @param isUnknown leaves out the events whose meaning is known without asking.
 */
export function learnOutput(
  bus: OpenLcbBus,
  isUnknown: (event: EventId) => boolean,
  listener: Listener<EventId>,
): Unsubscribe {
  const asked = new Set<EventId>();
  return bus.traffic.on(({ mti, data, own }) => {
    if (own || data.length < EVENT_ID_BYTES) return;
    const event = eventIdAt(data);
    // A board's teach button sends Learn Event.
    if (mti === Mti.learnEvent || (CONSUMER_ANSWERS.includes(mti) && asked.has(event))) listener(event);
    if (!isEventReport(mti) || asked.has(event) || asked.size === MAX_QUESTIONS || !isUnknown(event)) return;
    asked.add(event);
    // The form shows it if the link is down.
    bus.node.send(Mti.identifyConsumer, data.slice(0, EVENT_ID_BYTES)).catch(() => undefined);
  });
}
