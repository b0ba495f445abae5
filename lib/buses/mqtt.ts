/** The editor runs this file too. */
import { INVERTED, type AddressField, type BusDescription } from "../layout/bus-description";
import { readMqttAddress } from "../mqtt/address";

const TOPIC: AddressField = { setting: "address", input: "text", words: "topic" };
const WIRED = [TOPIC, INVERTED];

export const mqtt: BusDescription = {
  title: "MQTT",
  addressing: "topic",
  addressFields: { sensor: WIRED, turnout: WIRED, light: WIRED, signal: [TOPIC] },
  ownSettings: [],
  signalOutputs: ["mqtt"],
  hasContacts: false,
  hasZones: false,
  placesOf: (thing) => [readMqttAddress(thing).path],
};
