import { WELL_KNOWN_EVENTS } from "../../../lib/openlcb/well-known";
import type { Form } from "../../common/editor/form";
import type { Saved } from "../../common/fields";

const DCC_SAMPLES = [
  "turnout 1 thrown",
  "turnout 1 closed",
  "sensor 1 active",
  "sensor 1 inactive",
  "signal 1 aspect 0",
];

export const eventLabel = ({ event }: Saved): string | undefined => (typeof event === "string" ? event : undefined);

/** Offers the events that have names, in both event fields. */
export function suggestEvents(form: Form): void {
  const id = "signalbox-named-events";
  const options = [...DCC_SAMPLES, ...Object.keys(WELL_KNOWN_EVENTS)].map((name) => new Option(name));
  $("<datalist>", { id }).append(options).appendTo(form.root);
  form.input("event").add(form.input("offEvent")).attr("list", id);
}
