import { badInput } from "../core/errors";
import { isBlank, readInteger, type Range } from "../core/values";

/** Reads `19` or `1-16, 40` into single addresses, each once. Blank gives none. The editor runs this too. */
export function readAddressList(what: string, value: unknown, range: Range): number[] {
  if (isBlank(value)) return [];
  const allowed = `numbers from ${range.min} to ${range.max}, such as 19 or 1-16, 40`;
  if (typeof value !== "string" && typeof value !== "number") throw badInput(what, value, allowed);
  const parts = String(value)
    .split(/[-–]/)
    .map((side) => side.trim())
    .join("-")
    .split(/[\s,;]+/)
    .filter(Boolean);
  if (parts.length === 0) throw badInput(what, value, allowed);
  const addresses = new Set<number>();
  for (const part of parts) {
    if (!/^\d+(?:-\d+)?$/.test(part)) throw badInput(what, value, allowed);
    const ends = part.split("-").map((end) => readInteger(what, Number(end), range));
    for (let address = Math.min(...ends); address <= Math.max(...ends); address++) addresses.add(address);
  }
  return [...addresses];
}
