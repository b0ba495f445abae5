/** Track power, acknowledgements, and what passes between devices. */
import { hexByte, toHex } from "../../../core/hex";
import { bits, peerByte } from "../bits";
import { always, byteList, choice, integer, orElse, run, stated } from "../fields";
import { row } from "../define-row";
import { pair } from "../shared-fields";

const REQUESTS: Readonly<Record<number, string>> = {
  0x80: "Board option request",
  0xb0: "Turnout command",
  0xb8: "Unlink",
  0xb9: "Link",
  0xba: "Slot move",
  0xbb: "Slot request",
  0xbc: "Turnout query",
  0xbd: "Turnout command",
  0xbe: "Locomotive request",
  0xbf: "Locomotive request",
  0xd0: "Board option request",
  0xd4: "Expanded slot command",
  0xe5: "Peer request",
  0xed: "Packet or LNCV request",
  0xee: "Slot write",
  0xef: "Slot write",
};
const ANSWERS: Readonly<Record<number, string>> = { 0x00: "refused", 0x7f: "accepted" };

export const systemRows = [
  row({
    kind: "power",
    about: "Track power. `idle` stops every train and leaves the track live.",
    pattern: "10000...",
    fields: { state: choice(bits(0, 0x07), { 2: "off", 3: "on", 5: "idle" }) },
    describe: ({ state }) => (state === "idle" ? "Emergency stop of all trains" : `Track power ${state}`),
  }),
  row({
    kind: "notice",
    about: "The command station is busy, or its Loco Reset button was pressed.",
    pattern: "1000....",
    fields: { event: choice(bits(0, 0x0f), { 0x1: "busy", 0xa: "locoReset" }) },
    describe: ({ event }) => (event === "busy" ? "Command station busy" : "Loco Reset button pressed"),
  }),
  row({
    kind: "ack",
    about: "The answer to the latest request with that opcode, whoever sent it.",
    pattern: "B4",
    fields: { requestOpcode: integer(bits(1), { from: 0x80 }), code: integer(bits(2)) },
    describe: ({ requestOpcode, code }) =>
      `${REQUESTS[requestOpcode] ?? `Request ${hexByte(requestOpcode)}`} ${ANSWERS[code] ?? `answered with code ${code}`}`,
  }),
  row({
    kind: "interfaceMode",
    about: "A second code for a stand-alone programmer.",
    pattern: "D3 10 02",
    alsoGeneral: true,
    fields: { mode: stated("programmingTrack") },
    describe: ({ mode }) => `USB interface mode: ${mode}`,
  }),
  row({
    kind: "interfaceMode",
    about: "Sets what a PR3, a PR4 or a command station's USB port acts as.",
    pattern: "D3 10",
    fields: { mode: choice(bits(2), { 0: "interface", 1: "programmer", 3: "terminatedInterface" }) },
    describe: ({ mode }) => `USB interface mode: ${mode}`,
  }),
];

/** These match any peer transfer, so they come last in the table, after the rows for its special uses. */
export const peerRows = [
  row({
    kind: "peerTransfer",
    about: "Eight bytes from one device to another. Destination 0 is everyone.",
    pattern: "E5 10",
    fields: {
      long: always(false),
      source: integer(bits(2)),
      destination: pair(3, 4),
      addressType: orElse(0, integer(bits(5, 0x70))),
      dataType: orElse(0, integer(bits(10, 0x70))),
      data: byteList(run(1, 8).map((number) => peerByte(number))),
    },
    describe: ({ source, destination, data }) => `Device ${source} to device ${destination}: ${toHex(data)}`,
  }),
  row({
    kind: "peerTransfer",
    about: "The 20-byte form, with four more bytes of heading.",
    pattern: "E5 14",
    fields: {
      long: always(true),
      source: integer(bits(2)),
      destination: pair(3, 4),
      heading: byteList(run(5, 8).map((index) => bits(index))),
      addressType: orElse(0, integer(bits(9, 0x70))),
      dataType: orElse(0, integer(bits(14, 0x70))),
      data: byteList(run(1, 8).map((number) => peerByte(number, 9))),
    },
    describe: ({ source, destination, heading, data }) =>
      `Device ${source} to device ${destination}: ${toHex([...heading, ...data])}`,
  }),
];
