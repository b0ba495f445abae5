import { checkFileSize, SignalboxError } from "../core/errors";
import { GUESSED_ENCODING, refuseWorkbook } from "../core/files/csv-rows";
import { runAtOnce, type Steps } from "../core/files/steps";
import { decodeTextInSteps, isEncodingInDoubt } from "../core/text";
import type { ImportedNames } from "./imported-names";
import { readNamesCsv } from "./csv";
import { isXml, MAX_JMRI_FILE_BYTES } from "../jmri/file";
import { readJmriNames } from "../jmri/panel-names";

export const MAX_NAMES_FILE_BYTES = MAX_JMRI_FILE_BYTES;

/** Reads the names in a JMRI panel file, roster or list of event names, or in a CSV file. The content tells which it is. */
export function importNames(file: Uint8Array | string): ImportedNames {
  return runAtOnce(importNamesInSteps(file));
}

export function* importNamesInSteps(file: Uint8Array | string): Steps<ImportedNames> {
  checkFileSize("The file", file.length, MAX_NAMES_FILE_BYTES);
  refuseWorkbook(file);
  const text = yield* decodeTextInSteps(file);
  const { groups, notes } = yield* isXml(text) ? readJmriNames(text) : readNamesCsv(text);
  if (groups.length === 0 && notes.length === 0) throw new SignalboxError("bad-file", "Nothing in the file has a name");
  return { groups, notes: isEncodingInDoubt(file) ? [...notes, GUESSED_ENCODING] : notes };
}
