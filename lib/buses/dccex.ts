/** The editor runs this file too. */
import { isBlank } from "../core/values";
import { itemId, readDccExAddress, readItemId, readLocoAddress } from "../dccex/driver/address";
import { INVERTED, type AddressField, type ConnectedBusDescription } from "../layout/bus-description";

const ADDRESS: AddressField = { setting: "address", input: "heard" };
const OUTPUT: AddressField[] = [
  { setting: "stationId", input: "heard" },
  { setting: "address", input: "number", words: "accessory" },
  INVERTED,
];

export const dccex: ConnectedBusDescription = {
  title: "DCC-EX",
  addressing: "number",
  addressFields: {
    sensor: [ADDRESS, INVERTED],
    turnout: OUTPUT,
    light: OUTPUT,
    power: [{ setting: "track", input: "text" }],
    signal: [{ setting: "address", input: "number" }],
    locomotive: [ADDRESS],
  },
  ownSettings: [
    { setting: "stationId", heading: "Station id", type: "number", kinds: ["turnout", "light"] },
    { setting: "track", heading: "Track", type: "text", kinds: ["power"] },
  ],
  otherAddress: {
    of({ kind, stationId, track }) {
      if (kind === "power") return isBlank(track) ? undefined : String(track).trim().toUpperCase();
      return isBlank(stationId) ? undefined : itemId("turnout", Number(stationId));
    },
    settingsFor(id) {
      if (/^[A-H]$/.test(id)) return { track: id };
      const { isDefined, number } = readItemId(id);
      return isDefined ? { stationId: number } : undefined;
    },
  },
  signalOutputs: ["dcc", "turnouts"],
  hasContacts: false,
  hasZones: false,
  listsThings: true,
  programming: { targets: ["track", "main"], findsDevices: false },
  readRecorded: (text) => /^<.+>$/.exec(text)?.[0],
  placesOf(thing) {
    if (thing.kind === "locomotive") return [`locomotive/${readLocoAddress(thing)}`];
    const place = readDccExAddress(thing);
    switch (place.form) {
      case "power":
        return [`power/${place.track}`];
      case "sensor":
        return [`sensor/${place.id}`];
      case "dcc":
        return [`signalAspect/${place.address}`];
      case "turnouts":
        return place.head.addresses.map((address) => `turnout/${address}`);
      default:
        return [`turnout/${itemId(place.form, place.id)}`];
    }
  },
};
