/** The simulated board's inputs and outputs as it starts. The editor runs this file too. */
import { eventOf, type EventId, type NodeId } from "../../openlcb/ids";

export const BOARD_ID: NodeId = "02.01.0D.00.00.01";
export const BOARD_LINES = 8;

/** One input or output of the board. */
export interface BoardLine {
  readonly kind: "input" | "output";
  /** From 1. */
  readonly number: number;
  readonly name: string;
  readonly onEvent: EventId;
  readonly offEvent: EventId;
  readonly on: boolean;
}

/** The events of line n end in n0 for off and n1 for on, after 01 for an input or 02 for an output. */
const EVENT_GROUPS = { input: 0x0100, output: 0x0200 };

export function factoryLines(kind: BoardLine["kind"], board: NodeId = BOARD_ID): BoardLine[] {
  return Array.from({ length: BOARD_LINES }, (_, index) => {
    const number = index + 1;
    const suffix = EVENT_GROUPS[kind] + (number << 4);
    const name = `${kind === "input" ? "Input" : "Output"} ${number}`;
    return { kind, number, name, onEvent: eventOf(board, suffix + 1), offEvent: eventOf(board, suffix), on: false };
  });
}
