/** Writes a layout's things as a CSV file. The editor runs this file too. */
import { connectionTitle } from "../../buses";
import { asOnOff, isBlank, isRecord } from "../../core/values";
import { KINDS } from "../kinds";
import { identify, type Identity } from "../settings/read-things";
import { nameKey } from "../settings/thing-names";
import type { SavedThing } from "../settings/thing-settings";
import { BYTE_ORDER_MARK, joinList, protect, quoted } from "./cells";
import { COLUMNS, HEADINGS, type Column, type RowKind } from "./columns";

type NameOf = (id: unknown) => string;

/** A row that has no id, or a kind that this release does not know, is left out. So is a column that nothing uses. */
export function writeThingsCsv(rows: readonly unknown[]): string {
  const things = rows.flatMap((row) => {
    const identity = identify(row);
    return identity ? [{ ...identity, row: row as SavedThing }] : [];
  });
  const nameOf = namer(things);
  const settings = (kind: RowKind, saved: SavedThing): string[] =>
    COLUMNS.map((column) => (column.kinds.includes(kind) ? cellOf(column, saved, nameOf) : ""));
  const lines = things.flatMap(({ id, kind, name, row }) => {
    const paths = kind === "signal" && Array.isArray(row.paths) ? row.paths.filter(isRecord) : [];
    return [
      [
        kind,
        protect(name),
        KINDS[kind].isOnNoBus ? "" : protect(isBlank(row.on) ? "Virtual" : connectionTitle(String(row.on))),
        ...settings(kind, row),
        protect(id),
      ],
      ...paths.map((path) => ["path", protect(nameOf(id)), "", ...settings("path", path), ""]),
    ];
  });
  const lastAlways = HEADINGS.indexOf("Address");
  const used = [...HEADINGS.keys()].filter(
    (index) => index <= lastAlways || lines.some((cells) => cells[index] !== ""),
  );
  const written = [HEADINGS, ...lines].map((cells) => used.map((index) => quoted(cells[index] ?? "")).join(","));
  return `${BYTE_ORDER_MARK}${written.join("\r\n")}\r\n`;
}

/** A thing that is missing, or that shares its name with another of its kind, can only be called by its id. */
export function namer(things: readonly Identity[]): NameOf {
  const byKey = new Map<string, Identity | undefined>();
  for (const thing of things) {
    const key = `${thing.kind}/${nameKey(thing.name)}`;
    byKey.set(key, byKey.has(key) ? undefined : thing);
  }
  const names = new Map([...byKey.values()].map((thing) => [thing?.id, thing?.name]));
  return (id) => names.get(String(id)) ?? String(id);
}

export function cellOf({ setting: [outer, inner], type }: Column, saved: SavedThing, nameOf: NameOf): string {
  const held = saved[outer];
  const value = inner === undefined ? held : isRecord(held) ? held[inner] : undefined;
  if (isBlank(value)) return "";
  const list: unknown[] = Array.isArray(value) ? value : [value];
  if (type === "positions") {
    const positions = Object.entries(isRecord(value) ? value : {});
    return protect(joinList(positions.map(([id, position]) => `${nameOf(id)} = ${String(position)}`)));
  }
  if (type === "things") return protect(joinList(list.map(nameOf)));
  if (type === "thing") return protect(nameOf(value));
  if (type === "flag" && asOnOff(value) !== undefined) return asOnOff(value) ? "yes" : "no";
  if (typeof value === "number" && value >= 0) return String(value);
  // An object is written in the columns for its parts.
  if (isRecord(value)) return "";
  return protect(type === "text" || !Array.isArray(value) ? list.join(", ") : joinList(list.map(String)));
}
