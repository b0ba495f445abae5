import { isBlank } from "../../lib/core/values";
import { readEventOrRange } from "../../lib/openlcb/event-range";
import { configNode, flag, optional, parsed } from "../common/fields";
import type { OpenLcbConnection } from "../openlcb-connection/connection";
import { offEventField } from "../openlcb-event-out/settings";

export const fields = {
  connection: configNode<OpenLcbConnection>("openlcb-connection"),
  event: optional(parsed(readEventOrRange)),
  offEvent: offEventField,
  sendAtStart: flag(true, { when: (saved) => !isBlank(saved.event) && !isBlank(saved.offEvent) }),
};
