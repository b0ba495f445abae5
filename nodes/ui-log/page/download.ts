import { BYTE_ORDER_MARK, protect, quoted } from "../../../lib/layout/csv/cells";
import type { LogEntry } from "../../../lib/log/entry";
import type { LogPart, LogPlace } from "../../../lib/log/event-log";
import { dayOf, timeOf } from "./times";

const HEADINGS = "Time,Fast clock,Type,Train,Thing,What happened";

/** Saves every entry that `readPart` leads to as a spreadsheet. */
export async function downloadCsv(name: string, readPart: (place?: LogPlace) => Promise<LogPart>): Promise<void> {
  const parts = [`${BYTE_ORDER_MARK}${HEADINGS}\r\n`];
  let place: LogPlace | undefined;
  do {
    const { entries, next } = await readPart(place);
    parts.push(entries.map(rowOf).join(""));
    place = next;
  } while (place);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(parts, { type: "text/csv" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function rowOf({ time, clock = "", type, train, thing, text }: LogEntry): string {
  const when = new Date(time);
  const words = [type, train?.name ?? "", thing?.name ?? "", text].map(protect);
  const cells = [`${dayOf(when)} ${timeOf(when)}`, /^\d\d:\d\d$/.test(clock) ? clock : "", ...words];
  return `${cells.map(quoted).join(",")}\r\n`;
}
