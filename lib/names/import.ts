import { checkFileSize, SignalboxError } from "../core/errors";
import { runAtOnce, type Steps } from "../core/files/steps";
import { decodeTextInSteps, isEncodingInDoubt } from "../core/text";
import type { ImportedNames } from "./imported-names";
import { readNamesCsv } from "./csv";
import { readJmriPanel } from "../jmri/panel-names";

export const MAX_NAMES_FILE_BYTES = 16 * 1024 * 1024;

/** How a zip archive (.xlsx, .ods, .numbers) and an old .xls file start. */
const WORKBOOK_MARKS = ["504b0304", "d0cf11e0"];

/** Reads the names in a JMRI panel file or a CSV file. The content tells which it is. */
export function importNames(file: Uint8Array | string): ImportedNames {
  return runAtOnce(importNamesInSteps(file));
}

export function* importNamesInSteps(file: Uint8Array | string): Steps<ImportedNames> {
  checkFileSize("The file", file.length, MAX_NAMES_FILE_BYTES);
  if (WORKBOOK_MARKS.includes(Buffer.from(file.slice(0, 4)).toString("hex"))) {
    throw new SignalboxError("bad-file", "This is a spreadsheet's own file: save it as CSV, and import that");
  }
  const text = yield* decodeTextInSteps(file);
  const isXml = /^\s*<(?:[?!]|layout-config)/.test(text);
  const { groups, notes } = yield* isXml ? readJmriPanel(text, MAX_NAMES_FILE_BYTES) : readNamesCsv(text);
  if (groups.length === 0 && notes.length === 0) throw new SignalboxError("bad-file", "Nothing in the file has a name");
  return { groups, notes: isEncodingInDoubt(file) ? [...notes, GUESSED_ENCODING] : notes };
}

const GUESSED_ENCODING = "The file is in an old code page, or damaged. If letters look wrong, save it as UTF-8";
