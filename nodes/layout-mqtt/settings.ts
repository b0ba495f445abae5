import { readPrefix } from "../../lib/mqtt/convention";
import { choice, flag, parsed } from "../common/fields";

export const fields = {
  prefix: parsed((_what, value) => readPrefix(value)),
  clockRole: choice(["none", "lead", "follow"], "none", { what: "fast clock" }),
  useNames: flag(false),
  sendAtStart: flag(false),
  catchUp: flag(false, { advanced: true }),
};
