import { printable, SignalboxError } from "../core/errors";
import { ITEM_SIZE, Work, type Steps } from "../core/files/steps";

/** As in Excel. Empty cells beyond are passed over. */
const MAX_COLUMNS = 16_384;
/** A longer cell is cut. It is then still too long for a name or an address. */
const MAX_CELL_LENGTH = 1000;

export interface Row {
  /** Where it starts in the file, from 1. */
  readonly line: number;
  /** Trimmed, and without their quotes. */
  readonly cells: readonly string[];
}

/** Only a cell that starts with a quote is quoted, so `12" curve` is plain text. */
type CellState = "blank" | "plain" | "inQuotes" | "afterQuotes";

/**
 * Gives each row that is not empty to `take`, and keeps none. The usual CSV libraries are not used, because they can
 * neither pause nor stop at a limit within one row.
 */
export function* readRows(text: string, separator: string, take: (row: Row) => void): Steps<void> {
  const work = new Work();
  let state: CellState = "blank";
  let cells: string[] = [];
  let [cellStart, line, rowLine] = [0, 1, 1];
  for (let at = 0; at <= text.length; at++) {
    const letter = text[at] ?? "\n";
    const endsLine = letter === "\n" || (letter === "\r" && text[at + 1] !== "\n");
    if (endsLine) line++;
    if (work.add(endsLine ? ITEM_SIZE : 1)) yield;
    if (state === "inQuotes" || (letter !== separator && !endsLine)) {
      state = nextState(state, letter);
      continue;
    }
    const cell = state === "blank" ? "" : cleanCell(text.slice(cellStart, at), state === "afterQuotes");
    if (cells.length < MAX_COLUMNS) cells.push(cell);
    else if (cell !== "")
      throw new SignalboxError("limit", `Line ${rowLine} is too wide: the limit is ${MAX_COLUMNS} columns`);
    state = "blank";
    cellStart = at + 1;
    if (!endsLine) continue;
    if (cells.some(Boolean)) take({ line: rowLine, cells });
    cells = [];
    rowLine = line;
  }
  if (state === "inQuotes") {
    throw new SignalboxError(
      "bad-file",
      `The CSV file cannot be read. Quote not closed: the row on line ${rowLine} opens one`,
    );
  }
}

function nextState(state: CellState, letter: string): CellState {
  if (state === "plain") return state;
  // A doubled quote, which stands for one, leaves the quotes and enters them again.
  if (letter === '"') return state === "inQuotes" ? "afterQuotes" : "inQuotes";
  return state === "inQuotes" || letter.trim() === "" ? state : "plain";
}

function cleanCell(written: string, isQuoted: boolean): string {
  const cell = (isQuoted ? written.trim().slice(1, -1) : written).trim().slice(0, MAX_CELL_LENGTH);
  return printable(isQuoted ? cell.replaceAll('""', '"') : cell).trim();
}
