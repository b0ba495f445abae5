/** Reads the ids by which things refer to each other. The editor runs this file too. */
import { badInput, show } from "../../core/errors";
import { isBlank, readText } from "../../core/values";

export const MAX_ID_LENGTH = 100;
/** In one setting, such as the blocks of a route. */
export const MAX_REFERENCES = 200;

export function readId(what: string, value: unknown): string {
  const id = isBlank(value) ? "" : readText(what, value);
  if (id === "" || id.length > MAX_ID_LENGTH) throw badInput(what, value, `an id of 1 to ${MAX_ID_LENGTH} characters`);
  return id;
}

export function readOptionalId(what: string, value: unknown): string | undefined {
  return isBlank(value) ? undefined : readId(what, value);
}

export function readIds(what: string, value: unknown): string[] {
  if (isBlank(value)) return [];
  const list: readonly unknown[] = Array.isArray(value) ? value : [value];
  if (list.length > MAX_REFERENCES) throw badInput(what, value, `at most ${MAX_REFERENCES} things`);
  return [...new Set(list.map((id) => readId(what, id)))];
}

/** The editor and the import from JMRI make these, and a user never sees them. */
const HIDDEN_ID = /^[\da-f]{16}$|^jmri:/;

/** The end of a message about a missing thing: `: "Loop"` for a name or an id that someone typed, and else nothing. */
export function whichMissing(id: string): string {
  return HIDDEN_ID.test(id) ? "" : `: ${show(id)}`;
}
