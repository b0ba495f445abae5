/** Brings the rows of a CSV file into a layout's things. The editor runs this file too. */
import { busOf, readConnectionTitle } from "../../buses";
import { badInput, show, toError } from "../../core/errors";
import { asOnOff, isRecord, readChoice } from "../../core/values";
import { KINDS } from "../kinds";
import { identify, readThingList, type Identity } from "../settings/read-things";
import { nameKey, readThingName } from "../settings/thing-names";
import { THING_KINDS, type ThingKind } from "../values";
import { numberIfAny, splitList } from "./cells";
import { COLUMNS, ID_HEADING, type Column, type RowKind, type ThingsFile } from "./columns";

type Settings = Record<string, unknown>;

export interface MergeOptions {
  readonly newId: () => string;
  /** The `on` of each connection that the layout has. A row that names none gets the first that suits it. */
  readonly connections: readonly string[];
}

export interface Merged {
  readonly things: readonly unknown[];
  readonly added: number;
  readonly updated: number;
  readonly notes: readonly string[];
}

interface Line {
  readonly number: number;
  readonly kind: RowKind;
  readonly name: string;
  /** Gives `undefined` if the file has no such column. */
  readonly cell: (heading: string) => string | undefined;
}

const OTHER_KIND_WORDS = new Map(
  Object.entries({ block: "sensor", detector: "sensor", switch: "turnout", point: "turnout", lamp: "light" }),
).set("track power", "power");

const keyOf = ({ kind, name }: { kind: string; name: string }): string => `${kind}/${nameKey(name)}`;

/**
 * A row updates the thing that has its id, or else its kind and name, and otherwise adds one. A setting that the file
 * has no column for stays as it was, and nothing is deleted. Throws, and changes nothing, if there would be too many.
 */
export function mergeThings(rows: readonly unknown[], file: ThingsFile, options: MergeOptions): Merged {
  const notes = [...file.notes];
  const lines = readLines(file, notes);
  const old = rows.map(identify);
  const ids = chooseIds(
    lines,
    old.filter((thing) => thing !== undefined),
    options.newId,
    notes,
  );

  // The old names still count, for a thing that was renamed in its own row and not where others refer to it.
  const named = new Map(old.toReversed().flatMap((thing) => (thing ? [[keyOf(thing), thing.id] as const] : [])));
  const oldIds = new Map(named);
  for (const [line, id] of ids) named.set(keyOf(line), id);
  // A name that nothing has is kept as an id, so that its row shows as wrong and no guard is silently dropped.
  const idOf: IdOf = (kind, name) => named.get(keyOf({ kind, name })) ?? name;
  const oldIdOf: IdOf = (kind, name) => oldIds.get(keyOf({ kind, name })) ?? name;

  const things = [...rows];
  const places = new Map([...old.entries()].reverse().map(([index, thing]) => [thing?.id, index]));
  for (const [line, id] of ids) {
    const index = places.get(id) ?? things.length;
    const before = things[index] as Settings | undefined;
    const thing = withCells({ ...before, id, kind: line.kind, name: line.name }, line, idOf, oldIdOf);
    if (line.kind !== "path" && !KINDS[line.kind].isOnNoBus)
      put(thing, "on", connectionOf(line, before, options.connections));
    // The end of a topic is text, even where it looks like a number: 007 is not 7.
    if (busOf(thing.on)?.addressing === "topic" && line.cell("Address")) thing.address = line.cell("Address");
    things[index] = thing;
    places.set(id, index);
  }

  const paths = new Map<number, Settings[]>();
  let signalAbove: string | undefined;
  for (const line of lines) {
    if (line.kind === "signal") signalAbove = ids.get(line);
    if (line.kind !== "path") continue;
    // A path under its signal may still have that signal's old name, which may now be another's.
    const id = oldIdOf("signal", line.name) === signalAbove ? signalAbove : idOf("signal", line.name);
    const index = places.get(id) ?? -1;
    const signal = things[index];
    if (!isRecord(signal) || identify(signal)?.kind !== "signal") {
      notes.push(`Line ${line.number} was left out. No signal is named ${show(line.name)}`);
      continue;
    }
    const list = paths.get(index) ?? [];
    const before: unknown = Array.isArray(signal.paths) ? signal.paths[list.length] : undefined;
    list.push(withCells(isRecord(before) ? { ...before } : {}, line, idOf, oldIdOf));
    paths.set(index, list);
  }
  for (const [index, list] of paths) things[index] = { ...(things[index] as Settings), paths: list };

  const updated = rows.filter((row, index) => JSON.stringify(row) !== JSON.stringify(things[index])).length;
  return { things: readThingList(things), added: things.length - rows.length, updated, notes };
}

function readLines({ headings, rows }: ThingsFile, notes: string[]): Line[] {
  const columns = new Map(headings.map((heading, index) => [heading, index]));
  return rows.flatMap(({ line: number, cells }) => {
    const cell = (heading: string): string | undefined => cells[columns.get(heading) ?? -1];
    try {
      const word = nameKey(cell("Kind") ?? "")
        .normalize("NFKC")
        .replace(/s?\.?$/, "");
      const kinds = [...THING_KINDS, "path"] as const;
      const known = kinds.find((kind) => kind === (OTHER_KIND_WORDS.get(word) ?? word));
      const kind = known ?? readChoice("kind", cell("Kind"), kinds);
      if (cell("Name") === "") throw badInput("name", "", "one for each row");
      return [{ number, kind, name: readThingName(cell("Name")), cell }];
    } catch (error) {
      notes.push(`Line ${number} was left out. ${toError(error).message}`);
      return [];
    }
  });
}

/** The id of the thing that each row stands for, in the order of the file. A row that repeats another gets none. */
function chooseIds(
  lines: readonly Line[],
  old: readonly Identity[],
  newId: () => string,
  notes: string[],
): Map<Line, string> {
  const byId = new Map(old.toReversed().map((thing) => [thing.id, thing]));
  const byName = new Map(old.toReversed().map((thing) => [keyOf(thing), thing]));
  const writtenId = (line: Line): string => line.cell(ID_HEADING) ?? "";
  const seen = new Set<string>();
  const wanted = lines.filter((line) => {
    const key = `${keyOf(line)}/${writtenId(line)}`;
    const repeats = line.kind !== "path" && seen.has(key);
    if (repeats) notes.push(`Line ${line.number} was left out. An earlier ${line.kind} is named ${show(line.name)}`);
    seen.add(key);
    return line.kind !== "path" && !repeats;
  });
  // From the surest match to the least. A row that was copied in the spreadsheet has the id of its original.
  const matches: ((line: Line, holder: Identity | undefined) => string | undefined)[] = [
    (line, holder) => (holder && keyOf(holder) === keyOf(line) ? holder.id : undefined),
    (line, holder) => (holder?.kind === line.kind ? holder.id : undefined),
    (line) => byName.get(keyOf(line))?.id,
    (line, holder) => (holder ? undefined : writtenId(line)),
  ];
  const [chosen, taken] = [new Map<Line, string>(), new Set<string>()];
  for (const match of matches) {
    for (const line of wanted) {
      const id = chosen.has(line) ? undefined : match(line, byId.get(writtenId(line)));
      if (!id || taken.has(id)) continue;
      chosen.set(line, id);
      taken.add(id);
    }
  }
  return new Map(wanted.map((line) => [line, chosen.get(line) ?? newId()]));
}

function connectionOf({ cell, kind }: Line, before: Settings | undefined, connections: readonly string[]): unknown {
  const word = readConnectionTitle(cell("Connection") ?? "");
  if (word !== "") return word === "virtual" ? undefined : word;
  if (before?.on !== undefined) return before.on;
  if (cell("Event")) return connections.find((on) => busOf(on)?.addressing === "events") ?? "openlcb";
  return cell("Address") || (kind === "power" && !before) ? (connections[0] ?? "loconet") : undefined;
}

type IdOf = (kind: ThingKind, name: string) => string;

function withCells(settings: Settings, line: Line, idOf: IdOf, oldIdOf: IdOf): Settings {
  for (const column of COLUMNS) {
    const cell = column.kinds.includes(line.kind) ? line.cell(column.heading) : undefined;
    if (cell === undefined) continue;
    const [outer, inner] = column.setting;
    const held = settings[outer];
    const present = inner === undefined ? held : isRecord(held) ? held[inner] : undefined;
    // A cell that was not edited still means the same things, even if their names have been swapped in their own rows.
    if (cell !== "" && JSON.stringify(valueOf(column, cell, oldIdOf)) === JSON.stringify(present)) continue;
    const value = cell === "" ? undefined : valueOf(column, cell, idOf);
    if (inner === undefined) {
      // An empty list is as good as none, and feedback by sensors is in other columns.
      const isEmptyAlready = isRecord(held) ? column.type === "text" : Array.isArray(held) && held.length === 0;
      if (value !== undefined || !isEmptyAlready) put(settings, outer, value);
    } else if (value !== undefined || isRecord(held)) {
      const parts = { ...(isRecord(held) ? held : {}) };
      put(parts, inner, value);
      put(settings, outer, Object.keys(parts).length > 0 ? parts : undefined);
    }
  }
  return settings;
}

function put(settings: Settings, name: string, value: unknown): void {
  if (value === undefined) Reflect.deleteProperty(settings, name);
  else settings[name] = value;
}

/** A cell that makes no sense is kept as it is, so that the layout names the fault beside the thing. */
function valueOf({ type, of = "sensor" }: Column, cell: string, idOf: IdOf): unknown {
  switch (type) {
    case "text":
      return cell;
    case "number":
      return numberIfAny(cell);
    case "numbers":
      return splitList(cell).map(numberIfAny);
    case "flag":
      return /^(?:y|yes|x)$/i.test(cell) || (/^(?:n|no)$/i.test(cell) ? false : (asOnOff(cell) ?? cell));
    case "aspect":
      return cell.includes(";") ? splitList(cell) : /^\d{1,3}(?:[.,]0+)?$/.test(cell) ? numberIfAny(cell) : cell;
    case "thing":
      return idOf(of, cell);
    case "things":
      return splitList(cell).map((name) => idOf(of, name));
    case "positions":
      return Object.fromEntries(
        splitList(cell).map((item) => {
          const at = item.includes("=") ? item.lastIndexOf("=") : item.length;
          return [
            idOf(of, item.slice(0, at).trim()),
            item
              .slice(at + 1)
              .trim()
              .toLowerCase(),
          ];
        }),
      );
  }
}
