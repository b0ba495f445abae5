/** Every bus that a thing can be on, by the word that things give in `on`. The editor runs this file too. */
import type { BusDescription, ConnectedBusDescription } from "../layout/bus-description";
import type { SavedThing } from "../layout/settings/thing-settings";
import { dccex } from "./dccex";
import { loconet } from "./loconet";
import { mqtt } from "./mqtt";
import { openlcb } from "./openlcb";

export const CONNECTED_BUSES = { loconet, openlcb, dccex } satisfies Record<string, ConnectedBusDescription>;
export type BusName = keyof typeof CONNECTED_BUSES;
export const BUS_NAMES = Object.keys(CONNECTED_BUSES) as BusName[];

/** MQTT has no connection node: a layout-mqtt node brings the broker. */
export const BUSES: ReadonlyMap<string, BusDescription> = new Map(Object.entries({ ...CONNECTED_BUSES, mqtt }));

/** A layout's further connections to one bus are numbered, so `loconet2` is on LocoNet too. */
export function busOf(on: unknown): BusDescription | undefined {
  return BUSES.get(String(on)) ?? BUSES.get(String(on).replace(/\d$/, ""));
}

/** A thing's address on its bus, as the bus's items have it for their id. */
export function addressOf(thing: SavedThing): unknown {
  return busOf(thing.on)?.otherAddress?.of(thing) ?? thing.address;
}

/** The reverse of `addressOf`, on a bus that has numbers for addresses. */
export function settingsAt(on: unknown, id: string): SavedThing {
  return busOf(on)?.otherAddress?.settingsFor(id) ?? (id === "" ? {} : { address: Number(id) });
}

/** "LocoNet 2" for `loconet2`. A word that names no bus stays as it is. */
export function connectionTitle(on: string): string {
  const title = busOf(on)?.title;
  return title === undefined ? on : BUSES.has(on) ? title : `${title} ${on.slice(-1)}`;
}

/** The reverse of `connectionTitle`, whatever the letter case, spaces and dots. */
export function readConnectionTitle(typed: string): string {
  const plain = (text: string): string => text.normalize("NFKC").toLowerCase().replace(/[\s.]/g, "");
  // The first connection to a bus has no number, though people may give it one.
  const word = plain(typed).replace(/(?<=\D)1$/, "");
  for (const [name, { title }] of BUSES) if (word.startsWith(plain(title))) return word.replace(plain(title), name);
  return word;
}
