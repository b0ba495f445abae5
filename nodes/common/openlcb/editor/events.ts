/** What the forms of the two event nodes share. */
import { isBlank } from "../../../../lib/core/values";
import { EVENT_KINDS } from "../../../../lib/names/entry";
import { eventWords, withEventIds, type EventSettings } from "../../../../lib/names/events";
import { Names } from "../../../../lib/names/names";
import { factoryLines } from "../../../../lib/simulator/openlcb/board-lines";
import type { BusItem } from "../../bus/item";
import { asEvent, eventName, WELL_KNOWN_EVENTS } from "../../../../lib/openlcb/events/well-known";
import type { Form, FormRules } from "../../editor/form";
import { translate } from "../../editor/strings";
import { readField, type Field, type Saved } from "../../fields";
import { namesOf } from "../../bus/editor/connection";
import { addLearn } from "../../bus/editor/learn";
import type { Named } from "../fields";

const DCC_SAMPLES = [
  "turnout 1 thrown",
  "turnout 1 closed",
  "sensor 1 active",
  "sensor 1 inactive",
  "signal 1 aspect 0",
];
/** The events that the standards name. Each goes into a field by that name. */
const STANDARD_EVENTS = [...DCC_SAMPLES, ...Object.keys(WELL_KNOWN_EVENTS)].map((name): BusItem => ({
  kind: "event",
  id: name,
  name,
}));

/** The simulator's board names its own lines, and the sidebar shows them by those names. */
const SIMULATED_LINES = new Names(
  [...factoryLines("input"), ...factoryLines("output")].map(({ name, onEvent, offEvent }) => ({
    kind: "event",
    name,
    event: onEvent,
    offEvent,
  })),
);

/** The event's name, whether the connection, a layout, the standards or the simulator gives it. */
export function eventLabel({ connection, event, offEvent }: Saved): string | undefined {
  const typed = isBlank(event) ? offEvent : event;
  if (typeof typed !== "string") return undefined;
  const id = asEvent(typed);
  if (id === undefined) return typed;
  const names = namesOf(connection).meaningOf(id) ? namesOf(connection) : SIMULATED_LINES;
  const meaning = names.meaningOf(id);
  if (!meaning) return eventName(id) ?? typed;
  return meaning.on ? meaning.entry.name : eventWords(names, id);
}

export function eventChecks(fields: Record<"event" | "offEvent", Field<Named<unknown>>>): FormRules["checks"] {
  const check = (name: keyof typeof fields) => (_value: unknown, saved: Saved) =>
    void readField(name, fields[name], saved)(namesOf(saved.connection));
  return { event: check("event"), offEvent: check("offEvent") };
}

/** The form's events, with ids in place of the connection's names. If a name is ambiguous, both stay as they are. */
export function eventIdsOf({ connection, event, offEvent }: Saved): EventSettings {
  try {
    return withEventIds(namesOf(connection), { event, offEvent });
  } catch {
    return { event, offEvent };
  }
}

export function addEventLearn(form: Form, { isOutput = false } = {}): void {
  const heardKinds = isOutput ? ["output", "turnout", "light"] : undefined;
  const onEventOf = (saved: Saved): string => asEvent(eventIdsOf(saved).event) ?? "";
  const common = { heardKinds, kinds: () => EVENT_KINDS, further: STANDARD_EVENTS };
  addLearn(form, "event", {
    ...common,
    fill(value, { id, offId }) {
      form.set("event", value);
      // A name stands for both events of a pair, so the off event is filled in only beside a bare id.
      if (offId !== undefined) form.set("offEvent", value === id ? offId : "");
    },
  });
  addLearn(form, "offEvent", {
    ...common,
    except: onEventOf,
    fill: (value, { id, offId }) => form.set("offEvent", offId === onEventOf(form.values()) ? id : (offId ?? value)),
  });
  form.onChange((saved) => {
    const isImplied = isBlank(saved.offEvent) && !isBlank(eventIdsOf(saved).offEvent);
    form.setTip("offEvent", isImplied ? translate("bus.impliedOffEvent") : "");
  });
}
