import { MAX_SPREAD_MINUTES } from "../../lib/clock/schedule";
import { readTimeOfDay } from "../../lib/clock/time-of-day";
import { integer, optional, parsed, text } from "../common/fields";
import { clockField } from "../fast-clock-source/source";

export const fields = {
  clock: clockField,
  from: parsed(readTimeOfDay, "", { what: "the start time" }),
  until: optional(parsed(readTimeOfDay, "", { what: "the end time" })),
  spread: integer({ min: 0, max: MAX_SPREAD_MINUTES }, 0),
  topic: text("schedule", { advanced: true }),
};
