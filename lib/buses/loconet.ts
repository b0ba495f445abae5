/** The editor runs this file too. */
import { INVERTED, type AddressField, type ConnectedBusDescription } from "../layout/bus-description";
import { readLocoAddress, readLocoNetAddress } from "../loconet/driver/address";

const ADDRESS: AddressField = { setting: "address", input: "heard" };
const WIRED = [ADDRESS, INVERTED];
const HEX_BYTES = /^[\dA-F]{2}(?: ?[\dA-F]{2}){1,126}$/;

export const loconet: ConnectedBusDescription = {
  title: "LocoNet",
  addressing: "number",
  addressFields: { sensor: WIRED, turnout: WIRED, light: WIRED, signal: [ADDRESS], locomotive: [ADDRESS] },
  ownSettings: [],
  signalOutputs: ["dcc", "se8c", "turnouts"],
  hasContacts: true,
  hasZones: true,
  programming: { targets: ["track", "station", "main"], findsDevices: true },
  readRecorded: (text) => HEX_BYTES.exec(text.toUpperCase())?.[0],
  placesOf(thing) {
    if (thing.kind === "locomotive") return [`locomotive/${readLocoAddress(thing)}`];
    const place = readLocoNetAddress(thing);
    switch (place.form) {
      case "power":
        return ["power/"];
      case "sensor":
        return [`sensor/${place.address}`];
      case "dcc":
        return [`signalAspect/${place.address}`];
      case "se8c":
        return [`turnout/${place.address}`, `turnout/${place.address + 1}`];
      case "turnouts":
        return place.head.addresses.map((address) => `turnout/${address}`);
      default:
        return [`turnout/${place.address}`];
    }
  },
};
