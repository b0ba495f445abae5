/** Tells which items of a bus belong to a thing of the layout. The editor runs this file too. */
import type { ThingSettings } from "../../lib/layout/settings/thing-settings";
import { readLocoAddress, readLocoNetAddress } from "../../lib/loconet/driver/address";
import { readOpenLcbAddress, turnoutEvents } from "../../lib/openlcb/driver/address";
import type { BusItem } from "../common/bus/item";

/** Where an item is on its bus, whatever it is called: a LocoNet light is at `turnout/40`, an LCC sensor at `event/…`. */
export function placeOf({ kind, id }: Pick<BusItem, "kind" | "id">): string {
  if (kind !== "node" && id.includes(".")) return `event/${id}`;
  return `${kind === "light" ? "turnout" : kind}/${id}`;
}

/** The places that a thing uses, its main one first. A thing on no bus, or with a wrong address, has none. */
export function placesOf(thing: ThingSettings): string[] {
  try {
    if (thing.on?.startsWith("loconet")) return placesOnLocoNet(thing);
    return thing.on?.startsWith("openlcb") ? eventsOf(thing).map((id) => placeOf({ kind: "event", id })) : [];
  } catch {
    // The layout lists the wrong address among its problems.
    return [];
  }
}

function placesOnLocoNet(thing: ThingSettings): string[] {
  const at = (kind: string, ...addresses: readonly number[]): string[] =>
    addresses.map((address) => placeOf({ kind, id: String(address) }));
  if (thing.kind === "locomotive") return at(thing.kind, readLocoAddress(thing));
  const place = readLocoNetAddress(thing);
  switch (place.form) {
    case "power":
      return [placeOf({ kind: "power", id: "" })];
    case "dcc":
      return at("signalAspect", place.address);
    case "se8c":
      return at("turnout", place.address, place.address + 1);
    case "turnouts":
      return at("turnout", ...place.head.addresses);
    default:
      return at(place.form, place.address);
  }
}

function eventsOf(thing: ThingSettings): string[] {
  const place = readOpenLcbAddress(thing);
  switch (place.form) {
    case "pair":
      return [place.pair.on, place.pair.off];
    case "aspect events":
      return [...place.events.values()];
    case "turnout head":
      return place.head.addresses.map(turnoutEvents).flatMap(({ on, off }) => [on, off]);
    default:
      return [];
  }
}
