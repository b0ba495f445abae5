/** The stops of a timetable, as a flow saves them. The editor runs this file too. */
import { readTimeOfDay } from "../../clock/time-of-day";
import { badInput, SignalboxError } from "../../core/errors";
import { isBlank, isRecord, readInteger, readNumber, unlessBlank } from "../../core/values";
import { readIds } from "../settings/ids";
import { FUNCTIONS } from "../settings/thing-settings";

export const MAX_STOPS = 500;
const WAIT_SECONDS = { min: 0, max: 24 * 60 * 60 };

export interface Stop {
  /** The ids of its tracks. The train takes the first that is free. */
  readonly to: readonly string[];
  /** The train leaves for this stop when it has stood for `wait` real seconds, and the fast clock has reached `at`. */
  readonly wait: number;
  readonly at: number | undefined;
  /** The function that is sounded as it leaves. */
  readonly sound: number | undefined;
}

export function readStops(what: string, value: unknown): Stop[] {
  const rows = unlessBlank(value, []);
  if (!Array.isArray(rows) || rows.length > MAX_STOPS) throw badInput(what, value, `at most ${MAX_STOPS} stops`);
  if (rows.length === 0) throw new SignalboxError("bad-input", "The timetable has no stops: add one");
  return rows.map((row, index) => readStop(`stop ${index + 1}`, row));
}

function readStop(what: string, row: unknown): Stop {
  if (!isRecord(row)) throw badInput(what, row, "an object with a block in to");
  const to = readIds(`block of ${what}`, row.to);
  if (to.length === 0) throw new SignalboxError("bad-input", `Choose a block for ${what}`);
  return {
    to,
    wait: readNumber(`wait of ${what}`, unlessBlank(row.wait, 0), WAIT_SECONDS),
    at: isBlank(row.at) ? undefined : readTimeOfDay(`time of ${what}`, row.at),
    sound: isBlank(row.sound) ? undefined : readInteger(`sound of ${what}`, row.sound, FUNCTIONS),
  };
}
