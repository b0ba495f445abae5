/**
 * The capture file: a first line `signalbox-capture 1 loconet`, then one message a line, as
 * `<seconds> <in|out> <message>`. A `#` starts a comment.
 */
import { printable, show, SignalboxError } from "../core/errors";
import { decodeText, splitLines } from "../core/text";
import type { BusKind } from "../names/entry";

export const CAPTURE_VERSION = 1;
export const MAX_CAPTURE_BYTES = 16 * 1024 * 1024;
const MAGIC = "signalbox-capture";

export interface CapturedMessage {
  /** Since the recording began. */
  readonly ms: number;
  /** Sent by the connection that recorded it. */
  readonly own: boolean;
  /** Hex bytes on LocoNet (`B2 09 50 14`), a GridConnect frame on LCC. */
  readonly wire: string;
}

export interface Capture {
  readonly bus: BusKind;
  readonly messages: readonly CapturedMessage[];
}

const WIRE_FORMS: Record<BusKind, RegExp> = {
  loconet: /^[\dA-F]{2}(?: ?[\dA-F]{2}){1,126}$/,
  openlcb: /^:[XS][\dA-F]{1,8}[NR](?:[\dA-F]{2}){0,8};$/,
};

export function captureHeading(bus: BusKind, comment: string): string {
  return `${MAGIC} ${CAPTURE_VERSION} ${bus}\n# ${printable(comment)}\n`;
}

export function captureLine({ ms, own, wire }: CapturedMessage, comment = ""): string {
  return `${(ms / 1000).toFixed(3)} ${own ? "out" : "in "} ${wire}${comment && `  # ${printable(comment)}`}\n`;
}

export function readCapture(file: Uint8Array | string): Capture {
  if (file.length > MAX_CAPTURE_BYTES) throw captureTooLarge();
  const text = decodeText(file);
  const lines = splitLines(text);
  const messages: CapturedMessage[] = [];
  let bus: BusKind | undefined;
  for (const [index, line] of lines.entries()) {
    const words = (line.split("#", 1)[0] ?? "").split(/\s+/).filter(Boolean);
    if (words.length === 0) continue;
    if (bus === undefined) {
      bus = readHeading(words);
      continue;
    }
    const message = asMessage(bus, words);
    // A power cut may leave the last line unfinished.
    if (!message && index === lines.length - 1 && !/[\r\n]$/.test(text)) break;
    if (!message) throw badLine(index, line, "should be seconds, in or out, and a message");
    if (message.ms < (messages.at(-1)?.ms ?? 0)) throw badLine(index, line, "is earlier than the line before it");
    messages.push(message);
  }
  return { bus: bus ?? readHeading([]), messages };
}

export function captureTooLarge(): SignalboxError {
  return new SignalboxError("limit", `The recording is too large: the limit is ${MAX_CAPTURE_BYTES} bytes`);
}

function readHeading(words: readonly string[]): BusKind {
  const [magic, version, bus] = words.slice(0, 3).map((word) => word.toLowerCase());
  if (magic !== MAGIC) throw new SignalboxError("bad-file", `This is not a recording: those start with "${MAGIC}"`);
  if (version !== String(CAPTURE_VERSION)) {
    throw new SignalboxError(
      "unsupported",
      `The recording has version ${show(version)}, and this release reads version ${CAPTURE_VERSION}`,
    );
  }
  if (bus === "loconet" || bus === "openlcb") return bus;
  throw new SignalboxError("bad-file", `The recording is of ${show(bus)}, not of loconet or openlcb`);
}

function asMessage(bus: BusKind, [seconds = "", way = "", ...data]: readonly string[]): CapturedMessage | undefined {
  const direction = way.toLowerCase();
  const wire = data.join(" ").toUpperCase();
  const valid = /^\d{1,9}(?:\.\d*)?$/.test(seconds) && ["in", "out"].includes(direction) && WIRE_FORMS[bus].test(wire);
  return valid ? { ms: Math.round(Number(seconds) * 1000), own: direction === "out", wire } : undefined;
}

function badLine(index: number, line: string, problem: string): SignalboxError {
  return new SignalboxError("bad-file", `Line ${index + 1} of the recording ${problem}: ${show(line)}`);
}
