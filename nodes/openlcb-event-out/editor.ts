import { isBlank } from "../../lib/core/values";
import { defineEditor } from "../common/editor/define-editor";
import { addTry } from "../common/bus/editor/try";
import { addEventLearn, eventChecks, eventIdsOf, eventLabel } from "../common/openlcb/editor/events";
import { fields } from "./settings";

defineEditor("openlcb-event-out", {
  family: "openlcb",
  fields,
  inputs: 1,
  label: eventLabel,
  checks: eventChecks(fields),
  prepare(form) {
    addEventLearn(form, { isOutput: true });
    addTry(form, {
      after: "offEvent",
      payloads(saved) {
        if (isBlank(saved.event)) return [];
        return isBlank(eventIdsOf(saved).offEvent) ? ["true"] : ["on", "off"];
      },
      settings: eventIdsOf,
    });
  },
});
