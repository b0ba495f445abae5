/** Which clock on an LCC bus. The editor runs this file too. */
import { badInput } from "../../core/errors";
import { readNodeId } from "../../openlcb/ids";

export const WELL_KNOWN_CLOCKS = {
  fast: "01.01.00.00.01.00",
  realtime: "01.01.00.00.01.01",
  alternate1: "01.01.00.00.01.02",
  alternate2: "01.01.00.00.01.03",
} as const;

/** The six bytes that start a clock's events, from a well-known clock's name or from hex. */
export function readClockId(what: string, value: unknown): string {
  const name = typeof value === "string" ? value.toLowerCase().replace(/[\s-]/g, "") : "";
  if (Object.hasOwn(WELL_KNOWN_CLOCKS, name)) return WELL_KNOWN_CLOCKS[name as keyof typeof WELL_KNOWN_CLOCKS];
  try {
    return readNodeId(what, value);
  } catch {
    throw badInput(what, value, `${Object.keys(WELL_KNOWN_CLOCKS).join(", ")}, or 6 bytes in hex`);
  }
}
