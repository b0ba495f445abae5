import { show, SignalboxError } from "../core/errors";
import { plainDigits, readRows, SEPARATORS, topRows, type Row } from "../core/files/csv-rows";
import type { Steps } from "../core/files/steps";
import { asOnOff } from "../core/values";
import { addressMismatch } from "../jmri/roster";
import { asEvents, asSystemName } from "../jmri/system-name";
import { nameKey } from "./entry";
import { NameCollector, type ImportedNames } from "./imported-names";
import { MAX_NAMES } from "./names";

/** Leaves room for rows with no name. Empty rows do not count. */
const MAX_ROWS = 5 * MAX_NAMES;

/** The headings that each column may have, without spaces or punctuation. Where a file has two, the earlier wins. */
const HEADINGS = {
  name: ["username", "name", "eventname", "label", "description"],
  kind: ["kind", "type"],
  address: ["systemname", "address", "addr", "dccaddress", "number", "no", "id"],
  event: ["event", "eventid", "onevent", "eventon"],
  offEvent: ["offevent", "eventoff", "offeventid"],
  inverted: ["inverted", "invert"],
  protocol: ["protocol"],
  isLong: ["islong", "longaddress"],
};
type Columns = Partial<Record<keyof typeof HEADINGS, number | undefined>>;

const KIND_WORDS = new Map(
  Object.entries({
    sensor: ["sensor", "sensors", "detector", "block"],
    turnout: ["turnout", "turnouts", "switch", "point", "points"],
    light: ["light", "lights", "lamp"],
    locomotive: ["locomotive", "locomotives", "loco", "engine"],
    event: ["event", "events"],
  }).flatMap(([kind, words]) => words.map((word) => [word, kind] as const)),
);

/** Which column holds what. A sheet may hold several tables, each under its own headings. */
interface Table {
  readonly columns: Columns;
  /** The kind of every row, where the address column is headed "Turnout" or the like. */
  readonly kind?: string | undefined;
}

interface Shape extends Table {
  readonly separator: string;
  readonly firstRow: number;
}

/** Reads a table of names as a spreadsheet, or JMRI's own tables, save it. */
export function* readNamesCsv(text: string): Steps<ImportedNames> {
  // JMRI's table without its User Name column would otherwise give each thing its state for a name.
  const isJmriTable = /^\W*system name\b/i.test(text);
  const shape = (yield* findShape(text, byHeadings)) ?? (isJmriTable ? undefined : yield* findShape(text, byContent));
  if (!shape) {
    throw new SignalboxError(
      "bad-file",
      "No names were found: use a JMRI panel file, or a CSV file with the headings Kind, Address and Name",
    );
  }
  const names = new NameCollector();
  let table: Table = shape;
  let rows = 0;
  yield* readRows(text, shape.separator, (row) => {
    if (++rows > MAX_ROWS) throw new SignalboxError("limit", `The file is too long: the limit is ${MAX_ROWS} rows`);
    if (rows <= shape.firstRow) return;
    const next = byHeadings(row.cells);
    if (next) table = next;
    else addRow(names, row, table);
  });
  return names.result();
}

function addRow(names: NameCollector, { line, cells }: Row, table: Table): void {
  const cell = (column: keyof Columns): string => cells[table.columns[column] ?? -1] ?? "";
  const [place, name, address] = [`Line ${line}`, cell("name"), cell("address")];
  if (name === "") {
    if (cells.length <= (table.columns.name ?? 0)) names.note(`${place} was left out. It has too few columns`);
    return;
  }
  const kind = kindIn(cell("kind")) ?? (cell("kind") || table.kind);
  const systemName = asSystemName(address);
  const events = cell("event") ? { event: cell("event"), offEvent: cell("offEvent") } : asEvents(address);
  const invertedInJmri = /^(?:y|yes|x)$/i.test(cell("inverted")) || asOnOff(cell("inverted")) === true;
  const mismatch =
    kind === "locomotive" && addressMismatch(Number(plainDigits(address)), cell("protocol"), cell("isLong"));
  if (mismatch) {
    names.note(`${place} was left out. ${show(name)} has ${mismatch}`);
  } else if (events) {
    names.add(place, { kind: kind ?? "event", name, invertedInJmri, ...events });
  } else if (!systemName) {
    names.add(place, { kind, name, invertedInJmri, address: plainDigits(address) });
  } else if ("event" in systemName.target || systemName.system.startsWith("L")) {
    names.add(place, { kind: systemName.kind, name, invertedInJmri, ...systemName.target }, systemName.system);
  } else {
    names.note(`${place} was left out. ${show(address)} is not on LocoNet or LCC`);
  }
}

/** The word may be typed in full-width letters, or end with a full stop. */
function kindIn(cell: string): string | undefined {
  return KIND_WORDS.get(nameKey(cell).normalize("NFKC").replace(/\.$/, ""));
}

type Recogniser = (cells: readonly string[]) => Table | undefined;

function* findShape(text: string, recognise: Recogniser): Steps<Shape | undefined> {
  for (const separator of SEPARATORS) {
    for (const [firstRow, { cells }] of topRows(text, separator).entries()) {
      const found = recognise(cells);
      if (found) return { separator, firstRow, ...found };
    }
    yield;
  }
  return undefined;
}

const byHeadings: Recogniser = (cells) => {
  const words = cells.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ""));
  const columns: Columns = {};
  for (const column of Object.keys(HEADINGS) as (keyof Columns)[]) {
    const heading = HEADINGS[column].find((candidate) => words.includes(candidate));
    if (heading !== undefined) columns[column] = words.indexOf(heading);
  }
  // A roster names its locomotives by their ids.
  const rosterId = words.findIndex((word) => word === "rosterid" || (word === "id" && words.includes("roadname")));
  if (rosterId >= 0 && columns.address !== undefined && columns.address !== rosterId)
    return { columns: { ...columns, name: rosterId, kind: undefined }, kind: "locomotive" };
  if (columns.name === undefined || cells.some((cell) => /^\d+$/.test(cell) || asSystemName(cell))) return undefined;
  if (columns.address !== undefined || columns.event !== undefined) return { columns };
  const address = words.findIndex((word) => KIND_WORDS.has(word));
  return address < 0 ? undefined : { columns: { ...columns, address }, kind: KIND_WORDS.get(words[address] ?? "") };
};

/** With no headings, a row is `turnout, 5, Yard throat` or `LT5, Yard throat`. */
const byContent: Recogniser = ([first = "", second = "", third]) => {
  if (third !== undefined && kindIn(first) && (/^\d+$/.test(second) || asEvents(second))) {
    return { columns: { kind: 0, address: 1, name: 2 } };
  }
  return second !== "" && (asSystemName(first) ?? asEvents(first)) ? { columns: { address: 0, name: 1 } } : undefined;
};
