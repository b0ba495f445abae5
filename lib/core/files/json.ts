import { printable, SignalboxError, toError } from "../errors";

/** A string, which is passed over, or else what comes before a value: a comma, or a bracket with something in it. */
const STRING_OR_NEXT_VALUE = /"[^"\\]*(?:\\.[^"\\]*)*"?|(,|[[{](?!\s*[\]}]))/g;

/**
 * `JSON.parse` with a limit on the number of values, since a file of tiny values takes 20 times its size in memory.
 * @param what names the file in errors: "The backup".
 */
export function readJson(what: string, text: string, maxValues: number): unknown {
  try {
    if (!hasMoreValues(text, maxValues)) return JSON.parse(text);
  } catch (error) {
    throw new SignalboxError("bad-file", `${what} is not valid JSON: ${printable(toError(error).message)}`);
  }
  throw new SignalboxError("limit", `${what} has too many values: the limit is ${maxValues}`);
}

export function hasMoreValues(json: string, limit: number): boolean {
  let [values, strings] = [1, 0];
  for (const [, startsValue] of json.matchAll(STRING_OR_NEXT_VALUE)) {
    // A value has at most two strings: its name and itself.
    if (startsValue ? ++values > limit : ++strings > 2 * limit) return true;
  }
  return false;
}
