/**
 * The capture file: a first line `signalbox-capture 1 loconet`, then one message a line, as
 * `<seconds> <in|out> <message>`. A `#` starts a comment. A log of JMRI's traffic monitor, or a list of
 * bare messages, is read as one too.
 */
import { BUS_NAMES, CONNECTED_BUSES, type BusName } from "../buses";
import { printable, show, SignalboxError } from "../core/errors";
import { ITEM_SIZE, runAtOnce, Work, type Steps } from "../core/files/steps";
import { decodeTextInSteps, splitLines } from "../core/text";
import { busOfLog, readLogLines } from "./logs";
import type { CapturedMessage } from "./message";

export type { CapturedMessage };

const CAPTURE_VERSION = 1;
export const MAX_CAPTURE_BYTES = 16 * 1024 * 1024;
/** No heading or message is this long, without its comment. */
const MAX_LINE_LENGTH = 2000;
const MAGIC = "signalbox-capture";

export interface Capture {
  readonly bus: BusName;
  readonly messages: readonly CapturedMessage[];
}

export function captureHeading(bus: BusName, comment: string): string {
  return `${MAGIC} ${CAPTURE_VERSION} ${bus}\n# ${printable(comment)}\n`;
}

export function captureLine({ ms, own, wire }: CapturedMessage, comment = ""): string {
  return `${(ms / 1000).toFixed(3)} ${own ? "out" : "in "} ${wire}${comment && `  # ${printable(comment)}`}\n`;
}

/** A capture that is kept as its text, since as objects its messages would take ten times the memory. */
export interface CaptureText {
  readonly bus: BusName;
  /** When the last message that the layout sent came. */
  readonly totalMs: number;
  /** The message of each line, or `undefined` for a line that has none. */
  lines(): IterableIterator<CapturedMessage | undefined, unknown>;
}

export function readCapture(file: Uint8Array | string): Capture {
  const capture = runAtOnce(checkCapture(file));
  return { bus: capture.bus, messages: [...capture.lines()].filter((message) => message !== undefined) };
}

/** Reads every line, and throws at the first that is wrong. It keeps no message. */
export function* checkCapture(file: Uint8Array | string): Steps<CaptureText> {
  if (file.length > MAX_CAPTURE_BYTES) throw captureTooLarge();
  const text = yield* decodeTextInSteps(file);
  const [lines, work] = [readLines(text), new Work()];
  let totalMs = 0;
  for (;;) {
    const line = lines.next();
    if (line.done) return { bus: line.value, totalMs, lines: () => readLines(text) };
    if (line.value && !line.value.own) totalMs = line.value.ms;
    if (work.add(ITEM_SIZE + (line.value?.wire.length ?? 0))) yield;
  }
}

function readLines(text: string): Generator<CapturedMessage | undefined, BusName, undefined> {
  const loggedBus = new RegExp(`^\\s*${MAGIC}`, "i").test(text.slice(0, MAX_LINE_LENGTH)) ? undefined : busOfLog(text);
  return loggedBus ? readLogLines(text, loggedBus) : readOwnLines(text);
}

function* readOwnLines(text: string): Generator<CapturedMessage | undefined, BusName, undefined> {
  const lines = splitLines(text);
  let bus: BusName | undefined;
  let [number, latest] = [0, 0];
  for (const line of lines) {
    number++;
    const content = (line.split("#", 1)[0] ?? "").trim();
    const words = content.length > MAX_LINE_LENGTH ? [] : content.split(/\s+/);
    if (content === "" || bus === undefined) {
      if (content !== "") bus = readHeading(words);
      yield undefined;
      continue;
    }
    const message = asMessage(bus, words);
    // A power cut may leave the last line unfinished.
    if (!message && !/[\r\n]/.test(text.slice(-1)) && lines.next().done) break;
    if (!message) throw badLine(number, line, "should be seconds, in or out, and a message");
    if (message.ms < latest) throw badLine(number, line, "is earlier than the line before it");
    latest = message.ms;
    yield message;
  }
  return bus ?? readHeading([]);
}

export function captureTooLarge(): SignalboxError {
  return new SignalboxError("limit", `The recording is too large: the limit is ${MAX_CAPTURE_BYTES} bytes`);
}

function readHeading(words: readonly string[]): BusName {
  const [magic, version, bus] = words.slice(0, 3).map((word) => word.toLowerCase());
  if (magic !== MAGIC)
    throw new SignalboxError(
      "bad-file",
      `This is not a recording: those start with "${MAGIC}", or have one message on each line. A log of JMRI's monitor needs "Show raw data" ticked`,
    );
  if (version !== String(CAPTURE_VERSION)) {
    throw new SignalboxError(
      "unsupported",
      `The recording has version ${show(version)}, and this release reads version ${CAPTURE_VERSION}`,
    );
  }
  const known = BUS_NAMES.find((name) => name === bus);
  if (known) return known;
  throw new SignalboxError("bad-file", `The recording is of ${show(bus)}, not of ${BUS_NAMES.join(" or ")}`);
}

function asMessage(bus: BusName, [seconds = "", way = "", ...data]: readonly string[]): CapturedMessage | undefined {
  const direction = way.toLowerCase();
  const wire = CONNECTED_BUSES[bus].readRecorded(data.join(" "));
  const valid = /^\d{1,9}(?:\.\d*)?$/.test(seconds) && ["in", "out"].includes(direction) && wire !== undefined;
  return valid ? { ms: Math.round(Number(seconds) * 1000), own: direction === "out", wire } : undefined;
}

function badLine(number: number, line: string, problem: string): SignalboxError {
  return new SignalboxError("bad-file", `Line ${number} of the recording ${problem}: ${show(line)}`);
}
