/** The programming track of an Intellibox II or IB-COM, which has messages of its own. */
import { bits, join, peerByte } from "../../bits";
import { always, integer, orElse } from "../../fields";
import { row } from "../../define-row";
import { track } from "../../shared-fields";
import { taskIsOk } from "../programmer";

const TASKS = [
  { operation: "read", code: "72" },
  { operation: "write", code: "71" },
] as const;

export const intelliboxRows = [
  ...(
    [
      { operation: "start", code: "41", state: "on" },
      { operation: "stop", code: "40", state: "off" },
    ] as const
  ).map(({ operation, code, state }) =>
    row({
      kind: "intelliboxProgrammer",
      about: `Switches the programming track ${state}.`,
      pattern: `E5 07 01 49 42 ${code}`,
      alsoGeneral: true,
      fields: { operation: always(operation) },
      describe: () => `Intellibox programming track ${state}`,
    }),
  ),
  ...TASKS.flatMap(({ operation, code }) => [
    row({
      kind: "intelliboxProgrammer",
      about: `A task to ${operation} a CV. Here the wire counts CVs from 1.`,
      pattern: `ED 1F 01 49 42 0111...1 ${code}`,
      alsoGeneral: true,
      usual: { 10: 0x70, 15: 0x10 },
      fields: {
        operation: always(operation),
        reply: always(false),
        cv: integer(join(peerByte(2), peerByte(3).slice(0, 1))),
        value: orElse(0, integer(peerByte(4))),
      },
      describe: ({ cv, value }) =>
        `${operation === "read" ? "Reading" : `Writing ${value} to`} CV ${cv} on the Intellibox programming track`,
    }),
    row({
      kind: "intelliboxProgrammer",
      about: "Its result, which does not name the CV.",
      pattern: `E7 0E 7C 00 .. 00 ${code}`,
      fields: {
        operation: always(operation),
        reply: always(true),
        value: orElse(0, integer(join(bits(10), bits(8, 0x02)))),
        status: orElse(0, integer(bits(4))),
        ok: taskIsOk,
        track,
      },
      describe: ({ ok, value }) =>
        ok ? `The CV on the Intellibox programming track is ${value}` : `The Intellibox could not ${operation} the CV`,
    }),
  ]),
];
