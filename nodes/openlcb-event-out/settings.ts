import { readEvent } from "../../lib/openlcb/events/well-known";
import { configNode } from "../common/fields";
import { eventField, offEventField } from "../common/openlcb/fields";
import type { OpenLcbConnection } from "../common/bus/services";

export const fields = {
  connection: configNode<OpenLcbConnection>("openlcb-connection"),
  event: eventField(readEvent),
  offEvent: offEventField,
};
