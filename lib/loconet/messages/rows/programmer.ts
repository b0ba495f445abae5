/** The command station's programmer in slot 124, and its option switches in slots 126 and 127. */
import { bits, getBits, join } from "../bits";
import { always, choice, derived, flag, integer, orElse, run, stated, switches } from "../fields";
import { row } from "../define-row";
import { numbersOn, pair, SLOT_WRITE, slotWrite, track } from "../shared-fields";

/** The bits of a result's `status`. */
export const PROGRAMMER_FAULTS = { noDecoder: 0x01, noWriteAck: 0x02, noReadAck: 0x04, aborted: 0x08 } as const;
const ANY_FAULT = bits(4, 0x0f);
export const taskIsOk = derived("true when `status` shows no fault", (frame) => getBits(frame, ANY_FAULT) === 0);
/** Reserved in the documents, and set by all known equipment. */
const COMMAND_LOW_BITS = { 3: 0x03 };

const reply = orElse(false, flag(SLOT_WRITE, "clear"));
const task = {
  reply,
  write: orElse(false, flag(bits(3, 0x40))),
  cv: integer(join(bits(9), bits(8, 0x01), bits(8, 0x30)), { from: 1 }),
  value: orElse(0, integer(join(bits(10), bits(8, 0x02)))),
  byteMode: orElse(true, flag(bits(3, 0x20))),
  status: orElse(0, integer(bits(4))),
  ok: taskIsOk,
  throttleId: orElse(0x3fff, pair(11, 12)),
  track,
};

function sayTask(
  message: { reply: boolean; write: boolean; ok: boolean; cv: number; value: number },
  place: string,
): string {
  const cv = `CV ${message.cv} ${place}`;
  if (!message.reply) return message.write ? `Writing ${message.value} to ${cv}` : `Reading ${cv}`;
  return message.ok ? `${cv} is ${message.value}` : `${cv} could not be ${message.write ? "written" : "read"}`;
}

/** A data byte has seven bits, so every eighth option is missing. Byte 7 is skipped: it holds the track status. */
const OPTION_BYTES = [3, 4, 5, 6, 8, 9, 10, 11];

export const programmerRows = [
  row({
    kind: "programmerAbort",
    about: "Ends the task on the programming track.",
    pattern: "1110.111 0E 7C 00",
    fields: { reply, track },
    describe: ({ reply }) => (reply ? "Programming was aborted" : "Aborting programming"),
  }),
  row({
    kind: "programmer",
    about: "A task for the programming track or, with `reply`, its result.",
    pattern: "1110.111 0E 7C 0....0..",
    usual: COMMAND_LOW_BITS,
    address: "cv",
    fields: {
      onMain: stated(false),
      mode: orElse("direct", choice(bits(3, 0x18), ["paged", "direct", "register", "reserved"])),
      ...task,
    },
    describe: (message) => sayTask(message, "on the programming track"),
  }),
  row({
    kind: "programmer",
    about: "A task for a locomotive on the main or, with `reply`, its result.",
    pattern: "1110.111 0E 7C 0....1..",
    usual: COMMAND_LOW_BITS,
    address: "cv",
    fields: { onMain: stated(true), locoAddress: pair(6, 5), feedback: orElse(false, flag(bits(3, 0x08))), ...task },
    describe: (message) => sayTask(message, `of locomotive ${message.locoAddress}`),
  }),
  ...[
    { group: "1-63", slot: "7F", first: 1 },
    { group: "65-127", slot: "7E", first: 65 },
  ].map(({ group, slot, first }) =>
    row({
      kind: "stationOptions",
      about: "The command station's option switches. True is closed.",
      pattern: `1110.111 0E ${slot}`,
      fields: {
        group: always(group),
        options: switches(
          run(first, first + 63).filter((option) => option % 8 !== 0),
          join(...OPTION_BYTES.map((index) => bits(index))),
        ),
        track,
        write: slotWrite,
      },
      describe: ({ options, write }) =>
        `${write ? "Writing command" : "Command"} station options ${group}, closed: ${numbersOn(options).join(", ") || "none"}`,
    }),
  ),
];
