/** The names that layouts give to the things on a connection. The editor runs this file too. */
import { busOf } from "../buses";
import { asOnOff, isRecord } from "../core/values";
import { checkLayoutVersion, readThingList } from "../layout/settings/read-things";
import { readThing, type SavedThing } from "../layout/settings/thing-settings";
import { readOpenLcbAddress } from "../openlcb/driver/address";
import { readNameEntry, type NameEntry } from "./entry";

/** A `layout` node as the flow file has it. */
type SavedLayout = Readonly<Record<string, unknown>>;

/** A wrong thing, or a wrong layout, gives no name here. The layout itself says what is wrong. */
export function namesFromLayouts(layouts: readonly SavedLayout[], connection: string): NameEntry[] {
  return layouts.flatMap((layout) =>
    rowsOf(layout).flatMap((row) => {
      if (!isRecord(row) || typeof row.on !== "string" || layout[row.on] !== connection) return [];
      // A signal has no name on a bus. Finding that out from an error would be slow for hundreds of them.
      if (row.kind === "signal") return [];
      try {
        const entry = busOf(row.on)?.addressing === "events" ? eventNameOf(row) : addressNameOf(row);
        return { thing: `${String(layout.id)}/${String(row.id)}`, ...entry };
      } catch {
        return [];
      }
    }),
  );
}

function rowsOf(layout: SavedLayout): readonly unknown[] {
  try {
    checkLayoutVersion(layout.version);
    return readThingList(layout.things);
  } catch {
    return [];
  }
}

function addressNameOf({ kind, name, address, inverted }: SavedThing): NameEntry {
  return withInverted(readNameEntry({ kind, name, address }), inverted);
}

/** On LCC a DCC address stands for two well-known events. */
function eventNameOf({ id, kind, name, on, event, offEvent, address, inverted }: SavedThing): NameEntry {
  const place = readOpenLcbAddress(readThing({ id, kind, name, on, event, offEvent, address }));
  const pair = place.form === "pair" ? place.pair : undefined;
  return withInverted(readNameEntry({ kind, name, event: pair?.on, offEvent: pair?.off }), inverted);
}

function withInverted(entry: NameEntry, inverted: unknown): NameEntry {
  return asOnOff(inverted) ? { ...entry, invertedInLayout: true } : entry;
}
