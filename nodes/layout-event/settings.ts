import { isBlank, readChoice } from "../../lib/core/values";
import { EVENT_TYPES, type EventType } from "../../lib/layout/events/event";
import { readOptionalId } from "../../lib/layout/settings/ids";
import { choice, custom } from "../common/fields";
import { layoutField } from "../common/layout/fields";

export const fields = {
  layout: layoutField,
  send: choice(["on", "text", "alarms"], "on"),
  events: custom(readTypes, [], { what: "event", when: ({ send }) => send !== "alarms" }),
  train: custom(readOptionalId, ""),
  thing: custom(readOptionalId, ""),
};

function readTypes(what: string, value: unknown): EventType[] {
  const list: readonly unknown[] = Array.isArray(value) ? value : isBlank(value) ? [] : [value];
  return list.map((type) => readChoice(what, type, EVENT_TYPES));
}
