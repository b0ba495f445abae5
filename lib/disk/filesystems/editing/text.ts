/** Text as these computers keep it: a byte for each letter, and a carriage return at the end of each line. */
import { show, SignalboxError } from "../../../core/errors";
import { decodeText } from "../../../core/text";
import type { System } from "./file-types";

const TAB_STOP = 8;

export function toDiskText(system: System, input: Uint8Array | string): Buffer {
  let text = decodeText(input).normalize("NFC").replace(/\r?\n/g, "\r");
  const foreign = /[\u{100}-\u{10FFFF}]/u.exec(text);
  if (foreign) {
    const line = text.slice(0, foreign.index).split("\r").length;
    throw new SignalboxError("bad-input", `The computer has no ${show(foreign[0])}: replace it in line ${line}`);
  }
  // BASIC would not load a last line that has no end.
  if (text !== "" && !text.endsWith("\r")) text += "\r";
  return Buffer.from(system === "flex" ? withoutTabs(text) : text, "latin1");
}

/** FLEX pads a file with zeros, and stores a run of spaces as a tab and their number. */
export function fromDiskText(system: string, bytes: Buffer): string {
  const stored = bytes.toString("latin1");
  const spaces = (_run: string, count: string): string => " ".repeat(count.charCodeAt(0));
  const text = system === "flex" ? stored.replace(/\t(.)/gs, spaces).replaceAll("\0", "") : stored;
  return text.replace(/\r\n?/g, "\n");
}

function withoutTabs(text: string): string {
  return text.replace(/([^\t\r]*)([\t\r])/g, (whole, before: string, end: string) =>
    end === "\t" ? before + " ".repeat(TAB_STOP - (before.length % TAB_STOP)) : whole,
  );
}
