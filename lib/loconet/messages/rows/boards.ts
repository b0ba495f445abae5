/** Digitrax boards: their option switches, and what they report of themselves. */
import { bits, join } from "../bits";
import { choice, flag, integer, orElse, run, switches, type Switches } from "../fields";
import { row } from "../define-row";
import { numbersOn } from "../shared-fields";

export const BOARD_TYPES = ["PM4", "BDL16", "SE8C", "DS64"] as const;
export type BoardType = (typeof BOARD_TYPES)[number];

const board = integer(join(bits(2), bits(1, 0x01)), { from: 1 });
const sayNumbers = (states: Switches): string => numbersOn(states).join(", ") || "none";

export const boardRows = [
  row({
    kind: "boardOption",
    about: "Reads or writes an option switch of a board. The answer is an `ack`.",
    pattern: "D0 011.001. .. 011100..",
    address: "board",
    fields: {
      boardType: choice(bits(3, 0x03), BOARD_TYPES),
      board,
      option: integer(bits(4, 0x7e), { from: 1 }),
      write: orElse(false, flag(bits(1, 0x10))),
      closed: orElse(false, flag(bits(4, 0x01))),
    },
    describe: ({ boardType, board, option, write, closed }) =>
      `${write ? (closed ? "Closing" : "Throwing") : "Reading"} option ${option} of ${boardType} ${board}`,
  }),
  row({
    kind: "powerDistricts",
    about: "A PM4's four districts. `tripped` is shorted, or reversed in a reversing district.",
    pattern: "D0 0110001. .. 00.1....",
    usual: { 3: 0x20, 4: 0x10 },
    address: "board",
    fields: { board, reversing: switches(run(1, 4), bits(3, 0x0f)), tripped: switches(run(1, 4), bits(4, 0x0f)) },
    describe: ({ board, tripped }) => `PM4 ${board}, districts tripped: ${sayNumbers(tripped)}`,
  }),
  row({
    kind: "shortCircuits",
    about: "Which of a BXP88's eight sections are shorted.",
    pattern: "D0 0110001. .. 0010....",
    address: "board",
    fields: { board, shorted: switches(run(1, 8), join(bits(4, 0x0f), bits(3, 0x0f))) },
    describe: ({ board, shorted }) => `BXP88 ${board}, sections shorted: ${sayNumbers(shorted)}`,
  }),
  row({
    kind: "boardIdentity",
    about: "A board's type and firmware version.",
    pattern: "D0 0110001. .. 0000....",
    address: "board",
    fields: { boardType: choice(bits(3, 0x07), BOARD_TYPES), board, version: integer(bits(4)) },
    describe: ({ boardType, board, version }) => `${boardType} ${board} has version ${version}`,
  }),
];
