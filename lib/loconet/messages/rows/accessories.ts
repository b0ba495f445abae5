/** Sensors and turnouts. People count both from 1, and the wire from 0. */
import { bits, getBits, join } from "../bits";
import { always, choice, derived, flag, integer, orElse } from "../fields";
import { row } from "../define-row";
import { sayOnOff } from "../shared-fields";

const TURNOUT_NUMBER = join(bits(1), bits(2, 0x0f));
const INTERROGATION_GROUP = join(bits(1, 0x03), bits(2, 0x20));
const ADDRESSES_IN_GROUP = 8;
const address = integer(TURNOUT_NUMBER, { from: 1 });

export const accessoryRows = [
  row({
    kind: "sensor",
    about: "A block detector, a button or another input.",
    pattern: "B2",
    usual: { 2: 0x40 },
    address: "address",
    fields: { address: integer(join(bits(2, 0x20), TURNOUT_NUMBER), { from: 1 }), active: flag(bits(2, 0x10)) },
    describe: ({ address, active }) => `Sensor ${address} ${active ? "active" : "inactive"}`,
  }),
  row({
    kind: "interrogate",
    about: "Asks one of eight groups of inputs to report. Turnouts 1017 to 1020 share these codes.",
    pattern: "B0 011110.. 00..0111",
    fields: {
      group: integer(INTERROGATION_GROUP),
      firstAddress: derived(
        "the first of eight addresses, which repeat every 64",
        (frame) => getBits(frame, INTERROGATION_GROUP) * ADDRESSES_IN_GROUP + 1,
      ),
    },
    describe: ({ firstAddress }) =>
      `Asking addresses ${firstAddress}-${firstAddress + ADDRESSES_IN_GROUP - 1} of every 64 to report`,
  }),
  ...[
    { pattern: "B0", withAck: false, about: "A turnout command. A pulse is `on`, then the same with `on` false." },
    { pattern: "BD", withAck: true, about: "The same, which the command station always answers." },
  ].map(({ pattern, withAck, about }) =>
    row({
      kind: "turnout",
      about,
      pattern,
      address: "address",
      fields: {
        address,
        position: choice(bits(2, 0x20), ["thrown", "closed"]),
        on: orElse(true, flag(bits(2, 0x10))),
        withAck: always(withAck),
      },
      describe: ({ address, position, on }) => `Turnout ${address} ${position}${on ? "" : ", output off"}`,
    }),
  ),
  row({
    kind: "turnoutOutputs",
    about: "Which outputs of a turnout decoder are live.",
    pattern: "B1 .. 00......",
    address: "address",
    fields: { address, closedOutput: flag(bits(2, 0x20)), thrownOutput: flag(bits(2, 0x10)) },
    describe: ({ address, closedOutput, thrownOutput }) =>
      `Turnout ${address} reports closed output ${sayOnOff(closedOutput)}, thrown output ${sayOnOff(thrownOutput)}`,
  }),
  row({
    kind: "turnoutInput",
    about: "A turnout's feedback contact. `switch` high is closed, and `aux` high is thrown.",
    pattern: "B1 .. 01......",
    address: "address",
    fields: { address, input: choice(bits(2, 0x20), ["aux", "switch"]), high: flag(bits(2, 0x10)) },
    describe: ({ address, input, high }) => `Turnout ${address} reports ${input} contact ${high ? "high" : "low"}`,
  }),
  row({
    kind: "turnoutQuery",
    about: "Asks for a turnout's position. The `ack` has 32 set in its code for closed.",
    pattern: "BC",
    address: "address",
    fields: { address },
    describe: ({ address }) => `Asking for the position of turnout ${address}`,
  }),
];
