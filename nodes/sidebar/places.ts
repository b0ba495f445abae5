/** Tells which items of a bus belong to a thing of the layout. The editor runs this file too. */
import { busOf } from "../../lib/buses";
import type { ThingSettings } from "../../lib/layout/settings/thing-settings";
import type { BusItem } from "../common/bus/item";

/** Where an item is on its bus, whatever it is called: a LocoNet light is at `turnout/40`, an LCC sensor at `event/…`. */
export function placeOf({ kind, id }: Pick<BusItem, "kind" | "id">): string {
  if (kind !== "node" && id.includes(".")) return `event/${id}`;
  return `${kind === "light" ? "turnout" : kind}/${id}`;
}

/** The places that a thing uses, its main one first. A thing on no bus, or with a wrong address, has none. */
export function placesOf(thing: ThingSettings): string[] {
  try {
    return busOf(thing.on)?.placesOf(thing) ?? [];
  } catch {
    // The layout lists the wrong address among its problems.
    return [];
  }
}
