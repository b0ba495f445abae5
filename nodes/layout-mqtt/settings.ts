import { isBlank } from "../../lib/core/values";
import { readPrefix } from "../../lib/mqtt/convention";
import { choice, flag, optional, parsed, type Saved } from "../common/fields";
import { layoutField, thingsField } from "../common/layout/fields";

const isWired = ({ layout }: Saved): boolean => isBlank(layout);

export const fields = {
  layout: optional(layoutField),
  things: { ...thingsField, when: (saved: Saved): boolean => !isWired(saved) },
  prefix: parsed((_what, value) => readPrefix(value)),
  clockRole: choice(["none", "lead", "follow"], "none", { what: "fast clock" }),
  useNames: flag(false),
  sendAtStart: flag(false, { when: isWired }),
  catchUp: flag(false, { advanced: true, when: isWired }),
};
