/** How a `layout` node holds its connections. This file runs in the browser too. */
import { BUS_NAMES, type BusName } from "../../../lib/buses";
import { isBlank } from "../../../lib/core/values";
import type { Saved } from "../fields";

const NUMBERS = ["", "2", "3", "4"] as const;

export type ConnectionProperty = `${BusName}${(typeof NUMBERS)[number]}`;

/** Each connection is a property of its own, since Node-RED follows only those ids on import and on a deploy. */
export const CONNECTION_PROPERTIES = BUS_NAMES.flatMap((bus) =>
  NUMBERS.map((number) => ({ on: `${bus}${number}` as const, type: connectionType(bus), isFirst: number === "" })),
);

export function connectionType(bus: BusName): string {
  return `${bus}-connection`;
}

/** The id of each connection node that a layout has, by the property that things name in `on`. */
export function connectionsOf(layout: Saved | undefined): Map<string, string> {
  const chosen = CONNECTION_PROPERTIES.filter(({ on }) => !isBlank(layout?.[on]));
  return new Map(chosen.map(({ on }) => [on, String(layout?.[on])]));
}
