import { badInput } from "../../lib/core/errors";
import type { EventId } from "../../lib/openlcb/ids";
import { asEvent, readEvent } from "../../lib/openlcb/well-known";
import { configNode, optional, parsed, type Field } from "../common/fields";
import type { OpenLcbConnection } from "../openlcb-connection/connection";

export const offEventField: Field<EventId | undefined> = optional(
  parsed((what, value, saved) => {
    const offEvent = readEvent(what, value);
    if (offEvent === asEvent(saved.event)) throw badInput(what, value, "another id than the event's");
    return offEvent;
  }),
);

export const fields = {
  connection: configNode<OpenLcbConnection>("openlcb-connection"),
  event: optional(parsed(readEvent)),
  offEvent: offEventField,
};
