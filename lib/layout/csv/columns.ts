/** The columns of a spreadsheet of things. The editor runs this file too. */
import { BUSES } from "../../buses";
import { FUNCTIONS } from "../settings/thing-settings";
import { ASPECTS, type ThingKind } from "../values";

/** How a setting is written in a cell. `thing`, `things` and `positions` hold the names of other things. */
export type CellType = "text" | "number" | "flag" | "thing" | "things" | "positions" | "numbers" | "aspect";

/** Each path of a signal has a row of its own, under the signal's name. */
export type RowKind = ThingKind | "path";

export interface Column {
  readonly heading: string;
  /** The setting. Where it has two parts, the first is an object that holds the second. */
  readonly setting: readonly [string] | readonly [string, string];
  readonly type: CellType;
  readonly kinds: readonly RowKind[];
  /** The kind of the things that it names. */
  readonly of?: ThingKind;
}

const WIRED: readonly RowKind[] = ["sensor", "turnout", "light"];
const TWO_STATE: readonly RowKind[] = [...WIRED, "power", "route"];
const WAYS: readonly RowKind[] = ["route", "path"];

/** The settings, which follow the columns Kind, Name and Connection. */
export const COLUMNS: readonly Column[] = [
  { heading: "Address", setting: ["address"], type: "number", kinds: [...WIRED, "power", "signal", "locomotive"] },
  ...[...BUSES.values()].flatMap(({ ownSettings }) =>
    ownSettings.map((own): Column => ({ ...own, setting: [own.setting] })),
  ),
  { heading: "Inverted", setting: ["inverted"], type: "flag", kinds: WIRED },
  { heading: "On delay", setting: ["onDelay"], type: "number", kinds: ["sensor"] },
  { heading: "Off delay", setting: ["offDelay"], type: "number", kinds: ["sensor"] },
  { heading: "Assume clear", setting: ["assumeClear"], type: "flag", kinds: ["sensor"] },
  { heading: "Starts unknown", setting: ["startsUnknown"], type: "flag", kinds: ["sensor"] },
  { heading: "Stop after", setting: ["stopAfter"], type: "number", kinds: ["sensor"] },
  { heading: "Detects", setting: ["detects"], type: "text", kinds: ["sensor"] },
  { heading: "Time limit", setting: ["timeLimit"], type: "number", kinds: ["sensor"] },
  { heading: "Length", setting: ["length"], type: "number", kinds: ["sensor", "locomotive"] },
  { heading: "Stop short", setting: ["stopShort"], type: "number", kinds: ["sensor"] },
  { heading: "Stop towards", setting: ["stopTowards"], type: "thing", kinds: ["sensor"], of: "sensor" },
  { heading: "Stop sensor", setting: ["stopSensor"], type: "thing", kinds: ["sensor"], of: "sensor" },
  { heading: "Other stop sensor", setting: ["otherStopSensor"], type: "thing", kinds: ["sensor"], of: "sensor" },
  { heading: "Speed limit", setting: ["speedLimit"], type: "number", kinds: ["sensor", "turnout"] },
  { heading: "Only towards", setting: ["onlyTowards"], type: "thing", kinds: ["sensor"], of: "sensor" },
  { heading: "Keeps out of", setting: ["keepsOutOf"], type: "things", kinds: ["locomotive"], of: "sensor" },
  { heading: "Zone", setting: ["zone"], type: "number", kinds: ["sensor"] },
  { heading: "Move seconds", setting: ["moveSeconds"], type: "number", kinds: ["turnout"] },
  { heading: "Feedback", setting: ["feedback"], type: "text", kinds: ["turnout"] },
  { heading: "Thrown sensor", setting: ["feedback", "thrown"], type: "thing", kinds: ["turnout"], of: "sensor" },
  { heading: "Closed sensor", setting: ["feedback", "closed"], type: "thing", kinds: ["turnout"], of: "sensor" },
  { heading: "Guard", setting: ["guard"], type: "things", kinds: ["turnout"], of: "sensor" },
  { heading: "Second motor", setting: ["secondMotor"], type: "thing", kinds: ["turnout"], of: "turnout" },
  { heading: "Second motor opposite", setting: ["secondOpposite"], type: "flag", kinds: ["turnout"] },
  { heading: "Times", setting: ["times"], type: "text", kinds: ["light"] },
  { heading: "Spread", setting: ["spread"], type: "number", kinds: ["light"] },
  { heading: "Turnouts", setting: ["turnouts"], type: "positions", kinds: WAYS, of: "turnout" },
  { heading: "Blocks", setting: ["blocks"], type: "things", kinds: WAYS, of: "sensor" },
  { heading: "Spacing", setting: ["spacing"], type: "number", kinds: ["route"] },
  { heading: "Button", setting: ["button"], type: "thing", kinds: ["route"], of: "sensor" },
  { heading: "Next signal", setting: ["next"], type: "thing", kinds: ["path"], of: "signal" },
  { heading: "Next head", setting: ["nextHead"], type: "thing", kinds: ["path"], of: "signal" },
  { heading: "Active sensors", setting: ["active"], type: "things", kinds: ["path"], of: "sensor" },
  { heading: "Shows", setting: ["shows"], type: "text", kinds: ["path"] },
  { heading: "Slow", setting: ["slow"], type: "flag", kinds: ["path"] },
  { heading: "Route", setting: ["route"], type: "thing", kinds: ["path"], of: "route" },
  { heading: "Diverging", setting: ["diverging"], type: "flag", kinds: ["path"] },
  { heading: "Role", setting: ["role"], type: "text", kinds: ["signal"] },
  { heading: "Output", setting: ["output"], type: "text", kinds: ["signal"] },
  { heading: "Addresses", setting: ["addresses"], type: "numbers", kinds: ["signal"] },
  ...ASPECTS.map((aspect): Column => ({
    heading: `Aspect ${aspect.replace("-", " ")}`,
    setting: ["aspects", aspect],
    type: "aspect",
    kinds: ["signal"],
  })),
  ...ASPECTS.map((aspect): Column => {
    return {
      heading: `Name of ${aspect.replace("-", " ")}`,
      setting: ["aspectNames", aspect],
      type: "text",
      kinds: ["signal"],
    };
  }),
  { heading: "State topic", setting: ["stateTopic"], type: "text", kinds: [...TWO_STATE, "signal"] },
  { heading: "Command topic", setting: ["commandTopic"], type: "text", kinds: TWO_STATE },
  ...["on", "off", ...ASPECTS].map((state): Column => ({
    heading: `Word for ${state.replace("-", " ")}`,
    setting: ["words", state],
    type: "text",
    kinds: state === "on" || state === "off" ? TWO_STATE : ["signal"],
  })),
  { heading: "Momentary", setting: ["momentary"], type: "numbers", kinds: ["locomotive"] },
  ...Array.from({ length: FUNCTIONS.max + 1 }, (_, number): Column => {
    return { heading: `F${number}`, setting: ["functions", String(number)], type: "text", kinds: ["locomotive"] };
  }),
];

export const CSV_VERSION = 1;
/**
 * The last column. It tells which thing a row was, after its name has been changed in the spreadsheet. Its heading
 * carries the file's version, since a heading outlasts any sorting and editing of the rows.
 */
export const ID_HEADING = `Signalbox id (version ${CSV_VERSION})`;
export const HEADINGS = ["Kind", "Name", "Connection", ...COLUMNS.map(({ heading }) => heading), ID_HEADING];

/** A file as read, before its rows are given meaning. Each row has a cell for each of `headings`. */
export interface ThingsFile {
  /** Those of `HEADINGS` that the file has. */
  readonly headings: readonly string[];
  readonly rows: readonly { readonly line: number; readonly cells: readonly string[] }[];
  readonly notes: readonly string[];
}
