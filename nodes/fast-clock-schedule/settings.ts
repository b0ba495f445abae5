import { MAX_SPREAD_MINUTES } from "../../lib/clock/schedule";
import { readTimeOfDay } from "../../lib/clock/time-of-day";
import { MAX_FADE_MINUTES, readWindows } from "../../lib/clock/windows";
import { isBlank } from "../../lib/core/values";
import { integer, optional, parsed, text, type Saved } from "../common/fields";
import { clockField } from "../fast-clock-source/source";

const hasNoWindows = ({ windows }: Saved): boolean => isBlank(windows);
const hasAnEnd = ({ windows, until }: Saved): boolean => !isBlank(windows) || !isBlank(until);

export const fields = {
  clock: clockField,
  windows: parsed(readWindows, "", { what: "times" }),
  from: parsed(readTimeOfDay, "", { what: "the start time", when: hasNoWindows }),
  until: optional(parsed(readTimeOfDay, "", { what: "the end time", when: hasNoWindows })),
  spread: integer({ min: 0, max: MAX_SPREAD_MINUTES }, 0),
  fade: integer({ min: 0, max: MAX_FADE_MINUTES }, 0, { when: hasAnEnd }),
  topic: text("schedule", { advanced: true }),
};
