/** What an import will change, in the words of the spreadsheet. The editor runs this file too. */
import { connectionTitle } from "../../buses";
import { isBlank, isRecord } from "../../core/values";
import { identify, type Identity } from "../settings/read-things";
import type { SavedThing } from "../settings/thing-settings";
import { unprotect } from "./cells";
import { COLUMNS } from "./columns";
import { cellOf, namer } from "./write";

export interface ThingChange extends Pick<Identity, "kind" | "name"> {
  /** Missing for a new thing. A thing that was there has its old name. */
  readonly cells: readonly { readonly heading: string; readonly before: string; readonly after: string }[] | undefined;
}

/** An import leaves each thing in its place in the list, and adds the new ones at the end. */
export function listChanges(before: readonly unknown[], after: readonly unknown[]): ThingChange[] {
  // Both sides use the new names, so that a rename shows only in the thing's own row.
  const nameOf = namer(after.flatMap((row) => identify(row) ?? []));
  const cellsOf = (row: SavedThing, { kind, name }: Identity): Map<string, string> => {
    const cells = new Map([
      ["Name", name],
      ["Connection", isBlank(row.on) ? "Virtual" : connectionTitle(String(row.on))],
    ]);
    const paths = Array.isArray(row.paths) ? row.paths.filter(isRecord) : [];
    for (const column of COLUMNS) {
      const holders = column.kinds.includes(kind) ? [row] : column.kinds.includes("path") ? paths : [];
      const texts = holders.map((holder) => unprotect(cellOf(column, holder, nameOf)));
      cells.set(column.heading, texts.some(Boolean) ? texts.join(" / ") : "");
    }
    return cells;
  };
  return after.flatMap((row, index): ThingChange | [] => {
    const [now, old] = [identify(row), identify(before[index])];
    if (!now || row === before[index]) return [];
    if (!old) return { kind: now.kind, name: now.name, cells: undefined };
    const was = cellsOf(before[index] as SavedThing, old);
    const cells = [...cellsOf(row as SavedThing, now)]
      .map(([heading, text]) => ({ heading, before: was.get(heading) ?? "", after: text }))
      .filter((cell) => cell.before !== cell.after);
    return cells.length > 0 ? { kind: old.kind, name: old.name, cells } : [];
  });
}
