/** Wireless throttles: the receivers on the bus, and the settings of the duplex radio group. */
import { bits, join, octet, peerByte, type Bits } from "../../bits";
import { always, choice, coded, flag, integer, run, text } from "../../fields";
import { row } from "../../define-row";

/** The twelve data bytes of a 20-byte radio message, counted from 1. */
function radioByte(number: number): Bits {
  return number <= 4 ? octet(4 + number, 4, number - 1) : peerByte(number - 4, 9);
}

/** The two halves of a byte, the high one first. */
function halves(index: number, topBit: number): Bits[] {
  return [join(bits(index, 0x70), bits(14, 1 << topBit)), bits(index, 0x0f)];
}

const SETTINGS = { receivers: "01", channel: "02", name: "03", id: "04", password: "07" } as const;
const DIGIT_ZERO = 0x30;
const setOrReport = choice(bits(3, 0x10), ["set", "report"]);
const groupName = text(run(1, 8).map(radioByte));
const serial = coded(
  join(...run(1, 4).map(radioByte)),
  { min: 0, max: 0xffffffff },
  (raw) => raw >>> 0,
  (value) => value,
);

function saySetting(operation: string, setting: string, value: string | number): string {
  const shown = JSON.stringify(value);
  return operation === "set" ? `Setting the duplex ${setting} to ${shown}` : `The duplex ${setting} is ${shown}`;
}

export const radioRows = [
  row({
    kind: "receiver",
    about: "Asks every infrared and radio receiver to report.",
    pattern: "DF 00",
    alsoGeneral: true,
    fields: { operation: always("query") },
    describe: () => "Asking every throttle receiver to report",
  }),
  row({
    kind: "receiver",
    about: "A receiver's answer. `loconetId` keeps the throttles of neighbouring layouts apart.",
    pattern: "D7",
    alsoGeneral: true,
    fields: {
      operation: always("report"),
      model: choice(bits(1), { 0x12: "UR92", 0x17: "UR90", 0x1f: "UR91" }),
      loconetId: integer(bits(3, 0x07)),
      duplex: flag(bits(3, 0x08)),
    },
    describe: ({ model, loconetId, duplex }) => `${model} has LocoNet ID ${loconetId}${duplex ? ", duplex on" : ""}`,
  }),
  row({
    kind: "receiver",
    about: "Sets the LocoNet ID of every receiver.",
    pattern: "DF 40 1F",
    alsoGeneral: true,
    fields: { operation: always("set"), loconetId: integer(bits(3, 0x07)) },
    describe: ({ loconetId }) => `Setting the LocoNet ID to ${loconetId}`,
  }),
  ...Object.entries(SETTINGS).map(([setting, code]) =>
    row({
      kind: "duplexRadio",
      about: `Asks for the duplex group's ${setting}.`,
      pattern: `E5 14 ${code} 08`,
      alsoGeneral: true,
      fields: { setting: always(setting as keyof typeof SETTINGS), operation: always("query") },
      describe: () => `Asking for the duplex ${setting}`,
    }),
  ),
  row({
    kind: "duplexRadio",
    about: "A duplex receiver says that it is there.",
    pattern: `E5 14 ${SETTINGS.receivers} 10`,
    alsoGeneral: true,
    fields: { setting: always("receivers"), operation: always("report") },
    describe: () => "A duplex receiver answers",
  }),
  row({
    kind: "duplexRadio",
    about: "Sets the group's name.",
    pattern: `E5 14 ${SETTINGS.name} 00`,
    alsoGeneral: true,
    fields: { setting: always("name"), operation: always("set"), value: groupName },
    describe: ({ value }) => saySetting("set", "name", value),
  }),
  row({
    kind: "duplexRadio",
    about: "Reports the group's name, with its other settings.",
    pattern: `E5 14 ${SETTINGS.name} 10`,
    alsoGeneral: true,
    fields: {
      setting: always("name"),
      operation: always("report"),
      value: groupName,
      password: text([...halves(15, 0), ...halves(16, 1)], DIGIT_ZERO),
      channel: integer(radioByte(11)),
      id: integer(radioByte(12)),
    },
    describe: ({ value, channel, id }) => `${saySetting("report", "name", value)}, on channel ${channel} with id ${id}`,
  }),
  ...(["channel", "id"] as const).map((setting) =>
    row({
      kind: "duplexRadio",
      about: `Sets or reports the group's ${setting}.`,
      pattern: `E5 14 ${SETTINGS[setting]} 000.0000`,
      alsoGeneral: true,
      fields: { setting: always(setting), operation: setOrReport, value: integer(radioByte(1)) },
      describe: ({ operation, value }) => saySetting(operation, setting, value),
    }),
  ),
  row({
    kind: "duplexRadio",
    about: "Sets or reports the group's password.",
    pattern: `E5 14 ${SETTINGS.password} 000.0000 .. 0011.... 0011.... 0011.... 0011....`,
    alsoGeneral: true,
    fields: {
      setting: always("password"),
      operation: setOrReport,
      value: text(
        run(5, 8).map((index) => bits(index, 0x0f)),
        DIGIT_ZERO,
      ),
    },
    describe: ({ operation, value }) => saySetting(operation, "password", value),
  }),
  row({
    kind: "duplexNoise",
    about: "Asks how busy a radio channel is.",
    pattern: "E5 14 10 08",
    alsoGeneral: true,
    address: "channel",
    fields: { reply: always(false), channel: integer(bits(5)) },
    describe: ({ channel }) => `Asking for the noise on duplex channel ${channel}`,
  }),
  row({
    kind: "duplexNoise",
    about: "The answer. 0 is a quiet channel.",
    pattern: "E5 14 10 10",
    alsoGeneral: true,
    address: "channel",
    fields: { reply: always(true), channel: integer(bits(5)), level: integer(radioByte(2)) },
    describe: ({ channel, level }) => `Duplex channel ${channel} has noise ${level} of 255`,
  }),
  row({
    kind: "devicePing",
    about: "Asks the device whose radio has this serial number to answer.",
    pattern: "E5 14 08 08 0000....",
    alsoGeneral: true,
    fields: { reply: always(false), serial },
    describe: ({ serial }) => `Pinging serial ${serial}`,
  }),
  row({
    kind: "devicePing",
    about: "The answer, with the strength of the signal at each end.",
    pattern: "E5 14 08 10 0000....",
    alsoGeneral: true,
    fields: {
      reply: always(true),
      serial,
      localStrength: integer(radioByte(7)),
      remoteStrength: integer(radioByte(8)),
    },
    describe: ({ serial, localStrength, remoteStrength }) =>
      `Serial ${serial} answers a ping, with signal ${localStrength} here and ${remoteStrength} there`,
  }),
];
