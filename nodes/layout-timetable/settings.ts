import { readOptionalId } from "../../lib/layout/settings/ids";
import { readStops } from "../../lib/layout/timetables/stops";
import { SignalboxError } from "../../lib/core/errors";
import { choice, custom, decimal, flag } from "../common/fields";
import { layoutField, paceFields } from "../common/layout/fields";

function readLocomotive(what: string, value: unknown): string {
  const id = readOptionalId(what, value);
  if (id === undefined) throw new SignalboxError("bad-input", "Choose a locomotive");
  return id;
}

export const fields = {
  layout: layoutField,
  locomotive: custom(readLocomotive, ""),
  stops: custom(readStops, []),
  repeat: flag(false, { inNewNodes: true }),
  autoStart: flag(false),
  percent: decimal({ min: 1, max: 100 }, 50),
  ...paceFields,
  send: choice(["status", "text"], "status", { advanced: true }),
};
