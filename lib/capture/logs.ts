/**
 * The log of JMRI's LocoNet or OpenLCB traffic monitor. A message's line is `19:02:11.000: [B2 09 50 14]  ...`, or
 * `19:02:11.000: [[195b4123] 05 01 ...]  ...` on LCC. Its description may run on over further lines.
 * A list of bare messages, `B2 09 50 14` or `:X195B4123N...;`, is read in the same way.
 */
import { show, SignalboxError } from "../core/errors";
import { splitLines } from "../core/text";
import type { BusKind } from "../names/entry";
import type { CapturedMessage } from "./message";

const DAY_MS = 24 * 60 * 60 * 1000;
/** Between the messages of a log that was made without times. */
const UNTIMED_GAP_MS = 100;
/** A log may start with a few lines of text, but then its messages must begin. */
const START_LENGTH = 4000;
const MAX_MESSAGE_LENGTH = 500;

const TIME = /^(\d\d?):(\d\d):(\d\d)(?:[.,](\d{3}))?:? /;
const LOCONET = /^\[(?:[RT]X - )?([\dA-F]{2}(?: [\dA-F]{2}){1,126}) ?\]/;
const OPENLCB = /^\[(?:[RT]X - )?[[(]([\dA-F]{8})(?: EXT)?[\])]((?: [\dA-F]{2}){0,8}) ?\]/;
const BARE_LOCONET = /^(?:RECEIVE )?([89A-F][\dA-F](?: ?[\dA-F]{2}){1,126})$/;
const BARE_OPENLCB = /^:X[\dA-F]{8}N(?:[\dA-F]{2}){0,8};$/;

interface LogLine {
  readonly isBare: boolean;
  readonly bus: BusKind;
  readonly wire: string;
  readonly timeOfDayMs: number | undefined;
}

/** Which bus the text is a log of, if it is one. */
export function busOfLog(text: string): BusKind | undefined {
  return [...splitLines(text.slice(0, START_LENGTH))].map(asLogLine).find(Boolean)?.bus;
}

/** What JMRI itself sent was on the bus like anything else, so no message is our own. */
export function* readLogLines(text: string, bus: BusKind): Generator<CapturedMessage | undefined, BusKind, undefined> {
  let ms: number | undefined;
  let before: number | undefined;
  let isBare: boolean | undefined;
  let number = 0;
  for (const line of splitLines(text)) {
    number++;
    const message = asLogLine(line);
    isBare ??= message?.isBare;
    if (message?.bus !== bus || message.isBare !== isBare) {
      // Only JMRI's log has descriptions between its messages.
      if (isBare && !/^\s*(?:#|$)/.test(line))
        throw new SignalboxError("bad-file", `Line ${number} of the recording is not a message: ${show(line)}`);
      yield undefined;
      continue;
    }
    const now = message.timeOfDayMs;
    const gap = now === undefined || before === undefined ? UNTIMED_GAP_MS : now - before;
    // A large step back is midnight, and a small one is the computer's clock being set.
    ms = ms === undefined ? 0 : ms + Math.max(0, gap < -DAY_MS / 2 ? gap + DAY_MS : gap);
    before = now;
    yield { ms, own: false, wire: message.wire };
  }
  return bus;
}

function asLogLine(line: string): LogLine | undefined {
  const text = line.slice(0, MAX_MESSAGE_LENGTH).trim().replace(/\s+/g, " ").toUpperCase();
  const [stamp = "", hours, minutes, seconds, thousandths = "0"] = TIME.exec(text) ?? [];
  const timeOfDayMs = stamp
    ? ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 + Number(thousandths)
    : undefined;
  const rest = text.slice(stamp.length);
  const [, bytes] = LOCONET.exec(rest) ?? [];
  if (bytes) return { bus: "loconet", wire: bytes, timeOfDayMs, isBare: false };
  const [, header, data = ""] = OPENLCB.exec(rest) ?? [];
  if (header) return { bus: "openlcb", wire: `:X${header}N${data.replaceAll(" ", "")};`, timeOfDayMs, isBare: false };
  const bare = rest.replace(/ ?#.*/, "").replace(/\b0X|,/g, "");
  if (BARE_OPENLCB.test(bare)) return { bus: "openlcb", wire: bare, timeOfDayMs, isBare: true };
  const wire = BARE_LOCONET.exec(bare)?.[1]?.match(/\w\w/g)?.join(" ");
  return wire ? { bus: "loconet", wire, timeOfDayMs, isBare: true } : undefined;
}
