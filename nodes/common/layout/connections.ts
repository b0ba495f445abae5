import { isBlank } from "../../../lib/core/values";
import type { Saved } from "../fields";

/** The properties that hold a layout's connections, as things name them in `on`. */
export const CONNECTION_PROPERTIES = ["loconet", "openlcb"].flatMap((bus) => [bus, `${bus}2`, `${bus}3`, `${bus}4`]);

/** The id of each connection node that a layout has, by the property that things name in `on`. */
export function connectionsOf(layout: Saved | undefined): Map<string, string> {
  const chosen = CONNECTION_PROPERTIES.filter((on) => !isBlank(layout?.[on]));
  return new Map(chosen.map((on) => [on, String(layout?.[on])]));
}
