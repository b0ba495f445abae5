import { badInput } from "../../lib/core/errors";
import { isRecord, readInteger, readOnOff, unlessBlank } from "../../lib/core/values";
import { isToggle } from "../../lib/layout/read-value";
import { readOptionalId } from "../../lib/layout/settings/ids";
import { FUNCTIONS } from "../../lib/layout/settings/thing-settings";
import { choice, custom, decimal, flag, optional } from "../common/fields";
import { layoutField, paceFields } from "../common/layout/fields";

function readFunctions(what: string, value: unknown): Record<number, boolean | "toggle"> {
  const saved = unlessBlank(value, {});
  if (!isRecord(saved)) throw badInput(what, value, "an object with on, off or toggle for each function's number");
  return Object.fromEntries(
    Object.entries(saved).map(([number, state]) => [
      readInteger("function", number, FUNCTIONS),
      isToggle(state) ? "toggle" : readOnOff(`F${number}`, state),
    ]),
  );
}

export const fields = {
  layout: layoutField,
  locomotive: custom(readOptionalId, ""),
  acceleration: paceFields.acceleration,
  braking: paceFields.braking,
  action: choice(["", "goto", "place"], ""),
  block: custom(readOptionalId, "", { when: ({ action }) => action === "goto" || action === "place" }),
  facing: custom(readOptionalId, "", { when: ({ action }) => action === "place" }),
  percent: optional(decimal({ min: 0, max: 100 }, "", { when: ({ action }) => action !== "place" })),
  direction: choice(["", "forward", "reverse", "toggle"], "", { when: ({ action }) => action === "" }),
  functions: custom(readFunctions, {}, { when: ({ action }) => action !== "place" }),
  seconds: optional(decimal({ min: 0.1, max: 600 }, "", { when: ({ action }) => action !== "place" })),
  crawl: paceFields.crawl,
  resume: flag(false, { advanced: true }),
};
