import { show, SignalboxError } from "../errors";
import { ITEM_SIZE, Work, type Steps } from "./steps";

const MAX_DEPTH = 100;

/**
 * Gives what `JSON.parse` would. That function cannot pause, and needs 20 times a file's size in memory when the file
 * is full of tiny values. So this one walks the lists and objects, and leaves only the single values to `JSON.parse`.
 * @param what names the file in errors: "The backup".
 */
export function* readJson(what: string, text: string, maxValues: number): Steps<unknown> {
  const work = new Work();
  const token = /[ \t\r\n]*([\w.+-]+|.|$)/sy;
  let values = 0;
  const next = (): string => token.exec(text)?.[1] ?? "";
  const unexpected = (found: string): SignalboxError => {
    const problem =
      found === "" ? "it ends too soon" : `${show(found)} is wrong, before character ${token.lastIndex + 1}`;
    return new SignalboxError("bad-file", `${what} is not valid JSON: ${problem}`);
  };
  const parse = (single: string): unknown => {
    try {
      return JSON.parse(single);
    } catch {
      throw unexpected(single);
    }
  };

  /** Reads on from an opening quote. */
  function* readString(): Steps<string> {
    const start = token.lastIndex - 1;
    let end = start;
    do {
      const from = end;
      end = text.indexOf('"', from + 1);
      if (end < 0) throw unexpected("");
      if (work.add(end - from)) yield;
    } while (isEscaped(text, end));
    token.lastIndex = end + 1;
    return parse(text.slice(start, end + 1)) as string;
  }

  function* readValue(first: string, depth: number): Steps<unknown> {
    if (++values > maxValues)
      throw new SignalboxError("limit", `${what} has too many values: the limit is ${maxValues}`);
    if (depth > MAX_DEPTH)
      throw new SignalboxError("limit", `${what} nests too deeply: the limit is ${MAX_DEPTH} levels`);
    if (work.add(ITEM_SIZE + first.length)) yield;
    if (first === '"') return yield* readString();
    if (first !== "[" && first !== "{") return parse(first);
    const [whole, close] = first === "[" ? [[], "]"] : [{}, "}"];
    let found = next();
    if (found === close) return whole;
    for (; ; found = next()) {
      if (Array.isArray(whole)) (whole as unknown[]).push(yield* readValue(found, depth + 1));
      else yield* readMember(whole, found, depth + 1);
      found = next();
      if (found === close) return whole;
      if (found !== ",") throw unexpected(found);
    }
  }

  function* readMember(object: object, first: string, depth: number): Steps<void> {
    if (first !== '"') throw unexpected(first);
    const name = yield* readString();
    const colon = next();
    if (colon !== ":") throw unexpected(colon);
    const value = yield* readValue(next(), depth);
    // Plain assignment would take a member named `__proto__` for the object's prototype.
    Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true });
  }

  const value = yield* readValue(next(), 0);
  const rest = next();
  if (rest !== "") throw unexpected(rest);
  return value;
}

/** Whether an odd number of backslashes comes before this place. */
function isEscaped(text: string, at: number): boolean {
  let first = at;
  while (text[first - 1] === "\\") first--;
  return (at - first) % 2 === 1;
}
