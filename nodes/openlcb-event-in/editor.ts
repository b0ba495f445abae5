import { defineEditor } from "../common/editor/define-editor";
import { eventLabel, suggestEvents } from "../openlcb-event-out/editor/events";
import { fields } from "./settings";

defineEditor("openlcb-event-in", { family: "openlcb", fields, outputs: 1, label: eventLabel, prepare: suggestEvents });
