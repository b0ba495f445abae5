import { defineEditor } from "../common/editor/define-editor";
import { eventLabel, suggestEvents } from "./editor/events";
import { fields } from "./settings";

defineEditor("openlcb-event-out", { family: "openlcb", fields, inputs: 1, label: eventLabel, prepare: suggestEvents });
