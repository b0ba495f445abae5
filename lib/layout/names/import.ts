import { isUtf8 } from "node:buffer";
import { SignalboxError } from "../../core/errors";
import { decodeText } from "../../core/text";
import { readXml } from "../../core/xml";
import type { ImportedNames } from "./collector";
import { readNamesCsv } from "./csv";
import { readJmriPanel } from "./jmri-panel";

export const MAX_NAMES_FILE_BYTES = 16 * 1024 * 1024;

/** How a zip archive (.xlsx, .ods, .numbers) and an old .xls file start. */
const WORKBOOK_MARKS = ["504b0304", "d0cf11e0"];

/** Reads the names in a JMRI panel file or a CSV file. The content tells which it is. */
export function importNames(file: Uint8Array | string): ImportedNames {
  if (file.length > MAX_NAMES_FILE_BYTES) {
    throw new SignalboxError("limit", `The file has ${file.length} bytes: the limit is ${MAX_NAMES_FILE_BYTES}`);
  }
  if (WORKBOOK_MARKS.includes(Buffer.from(file.slice(0, 4)).toString("hex"))) {
    throw new SignalboxError("bad-file", "This is a spreadsheet's own file: save it as CSV, and import that");
  }
  const text = decodeText(file);
  const isXml = /^\s*<(?:[?!]|layout-config)/.test(text);
  const { groups, notes } = isXml
    ? readJmriPanel(readXml("The panel file", text, MAX_NAMES_FILE_BYTES))
    : readNamesCsv(text);
  if (groups.length === 0 && notes.length === 0) throw new SignalboxError("bad-file", "Nothing in the file has a name");
  return { groups, notes: isGuessedEncoding(file, text) ? [...notes, GUESSED_ENCODING] : notes };
}

const GUESSED_ENCODING = "The file was read as Western European text. If letters look wrong, save it as UTF-8";

/** UTF-16 text takes two bytes a character, and an old code page one. */
function isGuessedEncoding(file: Uint8Array | string, text: string): boolean {
  return typeof file !== "string" && text.length === file.length && !isUtf8(file);
}
