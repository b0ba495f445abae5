/** The text of LocoNet over TCP, for its client and its server. */
import { lineSplitter } from "../../link/protocols/lines";
import { isFrame } from "../messages/frame";

/** Over twice the longest message's line. */
const MAX_LINE_LENGTH = 1024;

/** Calls back with each line's first word, in capitals, and the rest. A line over the limit is skipped whole. */
export function lineReader(onLine: (word: string, rest: string) => void): (bytes: Buffer) => void {
  return lineSplitter(MAX_LINE_LENGTH, (line) => {
    const text = line.trim();
    const end = text.search(/\s|$/);
    if (end > 0) onLine(text.slice(0, end).toUpperCase(), text.slice(end).trimStart());
  });
}

const HEX_BYTE = /^[\da-f]{1,2}$/i;

/** The message that follows `SEND` or `RECEIVE`, or `undefined` if it is not a whole, valid one. */
export function messageInLine(text: string): Uint8Array | undefined {
  const words = text.split(/\s+/);
  if (!words.every((word) => HEX_BYTE.test(word))) return undefined;
  const bytes = Uint8Array.from(words, (word) => parseInt(word, 16));
  return isFrame(bytes) ? bytes : undefined;
}
