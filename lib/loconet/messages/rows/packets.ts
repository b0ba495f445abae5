/** DCC packets that the command station puts straight on the track. It adds the check byte itself. */
import { LAST_LONG_ADDRESS } from "../../../core/dcc/addresses";
import { readBytes, toHex } from "../../../core/hex";
import { bits, DATA_BITS, join, type Bits } from "../bits";
import {
  always,
  byteList,
  choice,
  coded,
  flag,
  ifSmallEnough,
  integer,
  orElse,
  run,
  switches,
  type Field,
} from "../fields";
import { row } from "../define-row";
import { F0_TO_F4, sayFunctions, saySpeed } from "../shared-fields";

const TOP_BITS = 4;
const MAX_PACKET_BYTES = 5;
const repeats = orElse(4, integer(bits(3, 0x07)));

/** Bits of the packet's own byte, counted from 0. */
function dcc(index: number, mask = 0xff): Bits {
  const low = mask & DATA_BITS ? bits(TOP_BITS + 1 + index, mask & DATA_BITS) : [];
  return mask > DATA_BITS ? join(low, bits(TOP_BITS, 1 << index)) : low;
}

/** The pattern of the message that carries a packet with this pattern. */
function carrying(packet: string): string {
  const bytes = packet.split(" ");
  const length = bytes.length.toString(2).padStart(3, "0");
  const tops = bytes.map((byte) => byte.charAt(0)).reverse();
  const lows = bytes.map((byte) => `0${byte.slice(1)}`);
  return `ED 0B 7F 0${length}.... 0${tops.join("").padStart(7, ".")} ${lows.join(" ")}`;
}

const ANY = "........";

/** `at` is the number of the first byte after the address. */
const ADDRESS_FORMS = [
  {
    lead: "0.......",
    at: 1,
    loco: { locoAddress: ifSmallEnough(integer(dcc(0, 0x7f))), longAddress: always<boolean>(false) },
  },
  {
    lead: `11...... ${ANY}`,
    at: 2,
    loco: {
      locoAddress: integer(join(dcc(1), dcc(0, 0x3f)), { max: LAST_LONG_ADDRESS }),
      longAddress: always<boolean>(true),
    },
  },
];

const FUNCTION_GROUPS = [
  { numbers: F0_TO_F4, instruction: "100.....", skip: 0, mask: 0x1f },
  { numbers: run(5, 8), instruction: "1011....", skip: 0, mask: 0x0f },
  { numbers: run(9, 12), instruction: "1010....", skip: 0, mask: 0x0f },
  ...[0xde, 0xdf, 0xd8, 0xd9, 0xda, 0xdb, 0xdc].map((code, order) => ({
    numbers: run(13 + 8 * order, 20 + 8 * order),
    instruction: `${code.toString(2)} ${ANY}`,
    skip: 1,
    mask: 0xff,
  })),
].map((group) => ({ ...group, group: `F${Math.min(...group.numbers)}-F${Math.max(...group.numbers)}` }));

const ACCESSORY_COUNT = 2048;
const INVERTED_BITS = 0x700;
/** Address 1 is the first output of decoder 1, so the four outputs of decoder 0 come last. */
const FIRST_ACCESSORY = 4;

const accessoryAddress = coded(
  join(dcc(1, 0x06), dcc(0, 0x3f), dcc(1, 0x70)),
  { min: 1, max: ACCESSORY_COUNT },
  (raw) => (((raw ^ INVERTED_BITS) - FIRST_ACCESSORY + ACCESSORY_COUNT) % ACCESSORY_COUNT) + 1,
  (address) => ((address - 1 + FIRST_ACCESSORY) % ACCESSORY_COUNT) ^ INVERTED_BITS,
);

function packetBytes(length: number): Field<number[]> {
  return {
    ...byteList(run(0, length - 1).map((index) => dcc(index))),
    fits: (value) => readBytes("packet bytes", value).length === length,
  };
}

export const packetRows = [
  row({
    kind: "signalAspect",
    about: "Sets a signal on an extended accessory decoder, numbered as in JMRI.",
    pattern: carrying(`10...... 0...0..1 ${ANY}`),
    address: "address",
    fields: { address: accessoryAddress, aspect: integer(dcc(2)), repeats },
    describe: ({ address, aspect }) => `Signal ${address} aspect ${aspect}`,
  }),
  row({
    kind: "packetAccessory",
    about: "Sets an accessory decoder's output, past the command station's own record of turnouts.",
    pattern: carrying("10...... 1......."),
    address: "address",
    fields: {
      address: accessoryAddress,
      position: choice(dcc(1, 0x01), ["thrown", "closed"]),
      on: orElse(true, flag(dcc(1, 0x08))),
      repeats,
    },
    describe: ({ address, position, on }) => `Accessory ${address} ${position}${on ? "" : ", output off"}`,
  }),
  ...ADDRESS_FORMS.flatMap(({ lead, at, loco }) => [
    ...FUNCTION_GROUPS.map(({ group, numbers, instruction, skip, mask }) =>
      row({
        kind: "packetFunctions",
        about: `Functions ${group}, by address.`,
        pattern: carrying(`${lead} ${instruction}`),
        address: "locoAddress",
        fields: { ...loco, group: always(group), functions: switches(numbers, dcc(at + skip, mask)), repeats },
        describe: ({ locoAddress, functions }) => `Locomotive ${locoAddress} ${group}: ${sayFunctions(functions)}`,
      }),
    ),
    row({
      kind: "packetSpeed",
      about: "A 128-step speed, by address. The command station does not refresh it.",
      pattern: carrying(`${lead} 00111111 ${ANY}`),
      address: "locoAddress",
      fields: {
        ...loco,
        speed: integer(dcc(at + 1, 0x7f)),
        direction: choice(dcc(at + 1, 0x80), ["reverse", "forward"]),
        repeats,
      },
      describe: ({ locoAddress, speed, direction }) => `Locomotive ${locoAddress} ${direction}, ${saySpeed(speed)}`,
    }),
    row({
      kind: "packetCv",
      about: "Writes a locomotive's CV on the main.",
      pattern: carrying(`${lead} 111011.. ${ANY} ${ANY}`),
      address: "locoAddress",
      fields: {
        ...loco,
        cv: integer(join(dcc(at + 1), dcc(at, 0x03)), { from: 1 }),
        value: integer(dcc(at + 2)),
        repeats,
      },
      describe: ({ locoAddress, cv, value }) => `Writing ${value} to CV ${cv} of locomotive ${locoAddress}`,
    }),
  ]),
  ...run(1, MAX_PACKET_BYTES).map((length) =>
    row({
      kind: "packet",
      about: `Any other DCC packet of ${length} ${length === 1 ? "byte" : "bytes"}, without its check byte.`,
      pattern: carrying(Array<string>(length).fill(ANY).join(" ")),
      fields: { bytes: packetBytes(length), repeats },
      describe: ({ bytes }) => `DCC packet ${toHex(bytes)}`,
    }),
  ),
];
