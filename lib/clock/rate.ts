import { readNumber } from "../core/values";

/** At this rate a day takes under nine seconds. */
const MAX_RATE = 10_000;

/** Reads fast minutes per real minute: `4`, `2.5`, `-1`, and the hobby's `4:1` and `4x`. The editor runs this too. */
export function readRate(what: string, value: unknown): number {
  const bare = typeof value === "string" ? value.trim().replace(/(?<=\d) ?(?:: ?1|[x×])$/i, "") : value;
  return readNumber(what, bare, { min: -MAX_RATE, max: MAX_RATE });
}
