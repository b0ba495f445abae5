import { choice, flag, integer } from "../common/fields";
import { layoutField } from "../common/layout/fields";
import { hostField, PORTS } from "../common/link-fields";

/** A change to one of these disconnects the phones. They stay through any other change. */
export const listenerFields = {
  host: hostField({}),
  port: integer(PORTS, 12090),
};

export const fields = {
  layout: layoutField,
  ...listenerFields,
  announce: flag(false),
  turnouts: flag(true),
  power: flag(true),
  stopOnRelease: flag(true),
  heartbeat: choice(["always", "asked"], "always"),
};
