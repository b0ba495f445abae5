import { defineEditor } from "../common/editor/define-editor";
import { addEventLearn, eventChecks, eventLabel } from "../common/openlcb/editor/events";
import { fields } from "./settings";

defineEditor("openlcb-event-in", {
  family: "openlcb",
  fields,
  outputs: 1,
  label: eventLabel,
  checks: eventChecks(fields),
  prepare: addEventLearn,
});
