/** The editor runs this file too. */
import { INVERTED, type AddressField, type ConnectedBusDescription } from "../layout/bus-description";
import { readOpenLcbAddress, turnoutEvents, type OpenLcbAddress } from "../openlcb/driver/address";

const ADDRESS: AddressField = { setting: "address", input: "number" };
const WIRED: AddressField[] = [{ setting: "event", input: "eventPair" }, { ...ADDRESS, words: "dccAddress" }, INVERTED];
const GRIDCONNECT_FRAME = /^:[XS][\dA-F]{1,8}[NR](?:[\dA-F]{2}){0,8};$/;

export const openlcb: ConnectedBusDescription = {
  title: "LCC",
  addressing: "events",
  addressFields: { sensor: WIRED, turnout: WIRED, light: WIRED, signal: [ADDRESS], locomotive: [ADDRESS] },
  ownSettings: [
    { setting: "event", heading: "Event", type: "text", kinds: ["sensor", "turnout", "light"] },
    { setting: "offEvent", heading: "Off event", type: "text", kinds: ["sensor", "turnout", "light"] },
  ],
  signalOutputs: ["events", "dcc", "turnouts"],
  hasContacts: true,
  hasZones: false,
  programming: undefined,
  readRecorded: (text) => GRIDCONNECT_FRAME.exec(text.toUpperCase())?.[0],
  placesOf: (thing) => eventsOf(readOpenLcbAddress(thing)).map((event) => `event/${event}`),
};

function eventsOf(place: OpenLcbAddress): string[] {
  if (place.form === "pair") return [place.pair.on, place.pair.off];
  if (place.form === "aspect events") return [...place.events.values()];
  const pairs = place.form === "turnout head" ? place.head.addresses.map(turnoutEvents) : [];
  return pairs.flatMap(({ on, off }) => [on, off]);
}
