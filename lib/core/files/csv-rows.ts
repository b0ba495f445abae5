import { printable, SignalboxError } from "../errors";
import { ITEM_SIZE, runAtOnce, Work, type Steps } from "./steps";

export const SEPARATORS = [",", ";", "\t", "|"];
/** How far down the headings may be, under a title and notes. */
const TOP_ROWS = 30;
const TOP_CHARACTERS = 20_000;
/** As in Excel. Empty cells beyond are passed over. */
const MAX_COLUMNS = 16_384;
/** A longer cell is cut to this length, which is still too long to pass for a name or an address. */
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
export function* readRows(
  text: string,
  separator: string,
  take: (row: Row) => void,
  maxCellLength = MAX_CELL_LENGTH,
): Steps<void> {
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
    const cell = state === "blank" ? "" : cleanCell(text.slice(cellStart, at), state === "afterQuotes", maxCellLength);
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

function cleanCell(written: string, isQuoted: boolean, maxLength: number): string {
  const cell = (isQuoted ? written.trim().slice(1, -1) : written).trim().slice(0, maxLength);
  return printable(isQuoted ? cell.replaceAll('""', '"') : cell).trim();
}

/** The first rows, among which the headings are looked for. */
export function topRows(text: string, separator: string): Row[] {
  const rows: Row[] = [];
  try {
    runAtOnce(readRows(text.slice(0, TOP_CHARACTERS), separator, (row) => rows.push(row)));
  } catch {
    // A wrong separator, or cutting the text short, can leave a quote open. The rows before that quote still count.
  }
  return rows.slice(0, TOP_ROWS);
}

/** A spreadsheet may format a whole number with decimals (`5.00`), its thousands apart (`1,019`) or as `1.9E+01`. */
export function plainDigits(cell: string): string {
  const text = cell.normalize("NFKC");
  const [, decimals = "", exponent] = /^\d(?:[.,](\d+))?e\+0?(\d)$/i.exec(text) ?? [];
  // With too few decimals, as in `1.02E+03`, the address may have been rounded. It is left as it is, and so refused.
  if (exponent && decimals.length >= Number(exponent)) return String(Number(text.replace(",", ".")));
  return text.replace(/[.,]0{1,2}$/, "").replace(/^(\d{1,2})[.,' ](\d{3})$/, "$1$2");
}

/** How a zip archive (.xlsx, .ods, .numbers) and an old .xls file start. */
const WORKBOOK_MARKS = ["504b0304", "d0cf11e0"];

export function refuseWorkbook(file: Uint8Array | string): void {
  if (WORKBOOK_MARKS.includes(Buffer.from(file.slice(0, 4)).toString("hex"))) {
    throw new SignalboxError("bad-file", "This is a spreadsheet's own file: save it as CSV, and import that");
  }
}

export const GUESSED_ENCODING = "The file is in an old code page, or damaged. If letters look wrong, save it as UTF-8";
