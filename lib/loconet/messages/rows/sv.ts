/** System variables, the settings of LocoIO boards (format 1) and of newer modules (format 2). */
import { bits, join, peerByte } from "../bits";
import { always, byteList, choice, flag, integer, orElse, run, stated, type Field } from "../fields";
import { row } from "../define-row";

/** Format 1 has no reply bit: the computer is always device 50, as source or as destination. */
const SV1_TAIL = "01 0000.... .. .. .. .. 000.....";
const SV1_MARK = { 10: 0x10 };
const sv1Target = { subAddress: orElse(0, integer(peerByte(5))), sv: integer(peerByte(2)) };

function saySv(
  message: { reply: boolean; sv: number },
  module: string,
  written: string | undefined,
  found: string,
): string {
  const sv = `SV ${message.sv} of module ${module}`;
  if (message.reply) return `${sv} is ${found}`;
  return written === undefined ? `Reading ${sv}` : `Writing ${written} to ${sv}`;
}

function saySv1(message: {
  reply: boolean;
  write: boolean;
  address: number;
  subAddress: number;
  sv: number;
  value: number;
}): string {
  const value = String(message.value);
  return saySv(message, `${message.address}/${message.subAddress}`, message.write ? value : undefined, value);
}

function sv2Pattern(command: number): string {
  return `E5 10 .. 0.${command.toString(2).padStart(6, "0")} 02 0001.... .. .. .. .. 0001....`;
}

const word = (low: number): Field<number> => integer(join(peerByte(low), peerByte(low + 1)));
const sv2Heading = { reply: orElse(false, flag(bits(3, 0x40))), source: orElse(1, integer(bits(2))) };
const sv2Target = { ...sv2Heading, address: word(1), sv: word(3) };
const sv2Value = integer(peerByte(5));
const sv2Values = byteList(run(5, 8).map((number) => peerByte(number)));

function saySv2(message: { operation: string; reply: boolean; address: number; sv: number }, value: string): string {
  return saySv(message, String(message.address), message.operation.startsWith("write") ? value : undefined, value);
}

export const svRows = [
  row({
    kind: "sv1",
    about: "Reads or writes an SV of a LocoIO board.",
    pattern: `E5 10 50 .. ${SV1_TAIL}`,
    usual: SV1_MARK,
    address: "address",
    fields: {
      reply: always(false),
      write: orElse(false, choice(peerByte(1), { 1: true, 2: false })),
      address: integer(bits(3)),
      ...sv1Target,
      value: orElse(0, integer(peerByte(4))),
    },
    describe: saySv1,
  }),
  row({
    kind: "sv1",
    about: "The answer to a write, from a board that does not repeat the command.",
    pattern: "E5 10 .. 50 01 0000...0 00 .. .. .. 000.....",
    alsoGeneral: true,
    usual: SV1_MARK,
    address: "address",
    fields: {
      noCommand: stated(true),
      reply: always(true),
      write: always(true),
      address: integer(bits(2)),
      ...sv1Target,
      value: integer(peerByte(8)),
      version: orElse(0, integer(peerByte(3))),
    },
    describe: saySv1,
  }),
  ...[
    { write: false, command: "02", value: peerByte(6) },
    { write: true, command: "01", value: peerByte(8) },
  ].map(({ write, command, value }) =>
    row({
      kind: "sv1",
      about: `The board's answer to a ${write ? "write" : "read"}.`,
      pattern: `E5 10 .. 50 01 0000...0 ${command} .. .. .. 000.....`,
      usual: SV1_MARK,
      address: "address",
      fields: {
        reply: always(true),
        write: always(write),
        address: integer(bits(2)),
        ...sv1Target,
        value: integer(value),
        version: orElse(0, integer(peerByte(3))),
      },
      describe: saySv1,
    }),
  ),
  row({
    kind: "sv2",
    about: "Reads an SV.",
    pattern: sv2Pattern(0x02),
    address: "address",
    fields: { operation: always("read"), ...sv2Target, value: orElse(0, sv2Value) },
    describe: (message) => saySv2(message, String(message.value)),
  }),
  row({
    kind: "sv2",
    about: "Writes an SV. The reply holds what the module reads back.",
    pattern: sv2Pattern(0x01),
    address: "address",
    fields: { operation: always("write"), ...sv2Target, value: sv2Value },
    describe: (message) => saySv2(message, String(message.value)),
  }),
  row({
    kind: "sv2",
    about: "Writes only the bits that are set in `mask`.",
    pattern: sv2Pattern(0x03),
    address: "address",
    fields: { operation: always("writeMasked"), ...sv2Target, value: sv2Value, mask: integer(peerByte(6)) },
    describe: (message) => saySv2(message, `${message.value} under mask ${message.mask}`),
  }),
  row({
    kind: "sv2",
    about: "Reads four SVs in a row.",
    pattern: sv2Pattern(0x06),
    address: "address",
    fields: { operation: always("readFour"), ...sv2Target, values: orElse([0, 0, 0, 0], sv2Values) },
    describe: (message) => saySv2(message, message.values.join(", ")),
  }),
  row({
    kind: "sv2",
    about: "Writes four SVs in a row.",
    pattern: sv2Pattern(0x05),
    address: "address",
    fields: { operation: always("writeFour"), ...sv2Target, values: sv2Values },
    describe: (message) => saySv2(message, message.values.join(", ")),
  }),
  ...(
    [
      {
        operation: "discover",
        command: 0x07,
        about: "Asks every module who it is.",
        doing: "Asking every SV module who it is",
      },
      { operation: "identify", command: 0x08, about: "Asks one module who it is.", doing: "Identifying module #" },
      {
        operation: "changeAddress",
        command: 0x09,
        about: "Gives `address` to the module that the other four fields pick.",
        doing: "Giving a module the address #",
      },
      {
        operation: "restart",
        command: 0x0f,
        about: "Makes a module take up its new settings.",
        doing: "Restarting module #",
      },
    ] as const
  ).map(({ operation, command, about, doing }) =>
    row({
      kind: "sv2",
      about,
      pattern: sv2Pattern(command),
      address: "address",
      fields: {
        operation: always(operation),
        ...sv2Heading,
        address: orElse(0, word(1)),
        manufacturer: orElse(0, integer(peerByte(3))),
        developer: orElse(0, integer(peerByte(4))),
        product: orElse(0, word(5)),
        serial: orElse(0, word(7)),
      },
      describe: ({ reply, address, manufacturer, product, serial }) =>
        reply
          ? `Module ${address} answers ${operation}: maker ${manufacturer}, product ${product}, serial ${serial}`
          : doing.replace("#", String(address)),
    }),
  ),
];
