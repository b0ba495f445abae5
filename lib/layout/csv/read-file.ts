/** Finds the table in a CSV file of things. `mergeThings` gives its cells their meaning. */
import { checkFileSize, show, SignalboxError } from "../../core/errors";
import {
  GUESSED_ENCODING,
  plainDigits,
  readRows,
  refuseWorkbook,
  SEPARATORS,
  topRows,
} from "../../core/files/csv-rows";
import type { Steps } from "../../core/files/steps";
import { decodeTextInSteps, isEncodingInDoubt } from "../../core/text";
import { MAX_THINGS } from "../settings/read-things";
import { unprotect } from "./cells";
import { CSV_VERSION, HEADINGS, ID_HEADING, type ThingsFile } from "./columns";

export const MAX_THINGS_FILE_BYTES = 16 * 1024 * 1024;
/** Leaves room for the paths of signals. */
const MAX_ROWS = 2 * MAX_THINGS;
/** More than the longest list of the longest names. */
const MAX_CELL_LENGTH = 100_000;

const asKey = (heading: string): string =>
  heading
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^a-z\d]/g, "");

const BY_KEY = new Map([
  ...HEADINGS.map((heading) => [asKey(heading), heading] as const),
  ...Object.entries({ type: "Kind", username: "Name", bus: "Connection", onevent: "Event", number: "Address" }),
  ["signalboxid", ID_HEADING],
]);

export function* readThingsFile(file: Uint8Array | string): Steps<ThingsFile> {
  checkFileSize("The file", file.length, MAX_THINGS_FILE_BYTES);
  refuseWorkbook(file);
  const text = yield* decodeTextInSteps(file);
  const { separator, line: headingLine, cells: written } = findHeadings(text);
  checkVersion(written);
  const notes = isEncodingInDoubt(file) ? [GUESSED_ENCODING] : [];
  const columns = new Map<string, number>();
  for (const [index, cell] of written.entries()) {
    const heading = BY_KEY.get(asKey(cell));
    if (heading !== undefined && !columns.has(heading)) columns.set(heading, index);
    else if (cell !== "") notes.push(`The column ${show(cell)} was left out`);
  }
  const rows: ThingsFile["rows"][number][] = [];
  const take = ({ line, cells }: ThingsFile["rows"][number]): void => {
    if (line <= headingLine || areHeadings(cells)) return;
    if (rows.length >= MAX_ROWS)
      throw new SignalboxError("limit", `The file is too long: the limit is ${MAX_ROWS} rows`);
    const read = ([heading, index]: [string, number]): string => {
      const cell = cells[index] ?? "";
      return unprotect(heading === "Address" ? plainDigits(cell) : cell);
    };
    rows.push({ line, cells: [...columns].map(read) });
  };
  yield* readRows(text, separator, take, MAX_CELL_LENGTH);
  return { headings: [...columns.keys()], rows, notes };
}

/** A list that someone has typed has no version, and is read as this release's. */
function checkVersion(headings: readonly string[]): void {
  for (const heading of headings) {
    const version = Number(/^signalboxidversion(\d+)$/.exec(asKey(heading))?.[1]);
    if (version > CSV_VERSION) {
      const words = `This file has version ${version}, and this release reads up to ${CSV_VERSION}: update Signalbox`;
      throw new SignalboxError("unsupported", words);
    }
  }
}

function areHeadings(cells: readonly string[]): boolean {
  const headings = cells.map((cell) => cell !== "" && BY_KEY.get(asKey(cell)));
  return headings.includes("Kind") && headings.includes("Name");
}

function findHeadings(text: string): { separator: string; line: number; cells: readonly string[] } {
  for (const separator of SEPARATORS) {
    const row = topRows(text, separator).find(({ cells }) => areHeadings(cells));
    if (row) return { separator, ...row };
  }
  throw new SignalboxError("bad-file", "No things were found: use a CSV file with the headings Kind, Name and Address");
}
