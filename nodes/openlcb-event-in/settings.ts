import { isBlank } from "../../lib/core/values";
import { readEventOrRange } from "../../lib/openlcb/events/event-range";
import { configNode, type Saved } from "../common/fields";
import { delayFields, sendAtStartField } from "../common/bus/fields";
import { eventField, offEventField } from "../common/openlcb/fields";
import type { OpenLcbConnection } from "../common/bus/services";

/** Two events, or what must be one of the connection's names, which may stand for two. */
function mayBePair({ event, offEvent }: Saved): boolean {
  if (isBlank(event) || !isBlank(offEvent)) return !isBlank(event);
  try {
    readEventOrRange("event", event);
    return false;
  } catch {
    return true;
  }
}

export const fields = {
  connection: configNode<OpenLcbConnection>("openlcb-connection"),
  event: eventField(readEventOrRange),
  offEvent: offEventField,
  ...delayFields(mayBePair),
  sendAtStart: { ...sendAtStartField(true, mayBePair), inNewNodes: false },
};
