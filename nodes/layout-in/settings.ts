import { THING_KINDS } from "../../lib/layout/values";
import { choice } from "../common/fields";
import { layoutField, thingsField } from "../common/layout/fields";

export const fields = {
  layout: layoutField,
  things: thingsField,
  kind: choice(["", ...THING_KINDS], ""),
  send: choice(["changes", "state"], "changes"),
};
