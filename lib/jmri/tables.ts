/** Sensors, turnouts, lights and blocks. */
import { busOf as ourBusOf } from "../buses";
import { each, type Steps } from "../core/files/steps";
import { childOf, elementsOf, type XmlElement } from "../core/xml";
import { STATION_IDS } from "../dccex/driver/address";
import { ADDRESS_RANGES } from "../names/entry";
import { withValues, type Beans, type ImportedThing } from "./beans";
import { isYes, labelOf, numberOf, property, rowsOf } from "./file";
import { asSystemName, busOf, dccHardwareOf, hardwareOf, letterOf, type WiredKind } from "./system-name";

/** How long JMRI takes a turnout with "delayed" feedback to move. */
const DELAYED_SECONDS = 4;
const FAST_CLOCK_CONTROL = 2;
const SENSOR_INACTIVE = 4;

export function* readTables(root: XmlElement, beans: Beans): Steps<void> {
  for (const table of elementsOf(root, "sensors")) {
    const shared = childOf(table, "globalDebounceTimers");
    yield* readTable(beans, table, "sensor", (row) => delaysOf(row, shared));
  }
  const turnouts: [XmlElement, ImportedThing][] = [];
  for (const table of elementsOf(root, "turnouts")) {
    yield* readTable(beans, table, "turnout", (row, turnout) => {
      turnouts.push([row, turnout]);
      placeInStation(beans, row, turnout);
      return { moveSeconds: property(row, "feedback") === "DELAYED" ? DELAYED_SECONDS : 0 };
    });
  }
  for (const table of elementsOf(root, "lights")) {
    yield* readTable(beans, table, "light", (row) => ({ times: timesOf(beans, row) }));
  }
  yield* each(turnouts, ([row, turnout]) =>
    Object.assign(turnout, withValues({ feedback: feedbackOf(beans, row, turnout) })),
  );
  yield* readBlocks(root, beans);
}

/**
 * Finds a bean that the file refers to. As in JMRI, a system name that is in no table makes a new one, and a bare number
 * is an address on the first connection.
 */
export function provide(beans: Beans, kind: WiredKind, name: string): ImportedThing | undefined {
  const [firstSystem = "I"] = beans.managers.keys();
  const full = /^\d+$/.test(name) ? `${firstSystem}${letterOf(kind)}${name}` : name;
  const found = name === "" ? undefined : (beans.find(kind, name) ?? beans.find(kind, full));
  if (found) return found;
  if (full.startsWith(`I${letterOf(kind)}`)) return addWired(beans, kind, full, "");
  const parsed = asSystemName(full);
  return parsed?.kind === kind
    ? addWired(beans, kind, full.toUpperCase(), "", beans.managers.get(parsed.system))
    : undefined;
}

export function addWired(
  beans: Beans,
  kind: WiredKind,
  systemName: string,
  userName: string,
  manager = "",
): ImportedThing {
  const thing = beans.add(kind, systemName, userName);
  const isInternal = /\.jmrix\./.test(manager) ? manager.includes(".internal.") : systemName.startsWith("I");
  const place = isInternal ? undefined : placeOf(beans, kind, systemName, manager);
  if (isInternal) beans.internal.add(thing.id);
  if (place?.on === undefined && !isInternal) {
    beans.unreachable.add(thing.id);
    const why = place
      ? "which keep their numbers on another DCC system"
      : "with no LocoNet address or pair of LCC events";
    beans.report.count(`Things made virtual, ${why}`, systemName);
  }
  const system = /^[A-Z]\d*/.exec(systemName)?.[0];
  if (system !== undefined && !isInternal && manager !== "") beans.managers.set(system, manager);
  return Object.assign(thing, place);
}

type Place = Readonly<Record<string, unknown>>;

function placeOf(beans: Beans, kind: WiredKind, systemName: string, manager: string): Place | undefined {
  const [, system = "", rest = ""] = /^([A-Z]\d{0,3})[STL](.+)$/.exec(systemName) ?? [];
  const number = /^\d+$/.test(rest) ? Number(rest) : NaN;
  // A topic is text, in which 007 is not 7.
  if (hardwareOf(manager) === "mqtt" && rest !== "")
    return { on: "mqtt", address: String(number) === rest ? number : rest };
  const hardware = dccHardwareOf(manager);
  if (hardware !== undefined) {
    const { min, max } = hardware === "DCC-EX" ? STATION_IDS : ADDRESS_RANGES[kind];
    return number >= min && number <= max
      ? withValues({ on: beans.dccConnection(system, hardware), address: number })
      : undefined;
  }
  if (hardwareOf(manager) !== "openlcb" || asSystemName(systemName))
    return placeOnBus(beans, kind, systemName, manager);
  const events = rest.split(";", 3).map((name) => beans.event(name) ?? "?");
  return placeOnBus(beans, kind, `${system}${letterOf(kind)}${events.join(";")}`, manager);
}

function placeOnBus(beans: Beans, kind: WiredKind, systemName: string, manager: string): Place | undefined {
  const parsed = asSystemName(systemName);
  const bus = parsed && busOf(parsed, manager);
  if (!bus) return undefined;
  const { target, system } = parsed;
  const { min, max } = ADDRESS_RANGES[kind];
  const isUsable =
    "event" in target
      ? target.offEvent !== undefined && target.offEvent !== target.event
      : Number(target.address) >= min && Number(target.address) <= max;
  const on = isUsable ? beans.connection(bus, system) : undefined;
  return on === undefined ? undefined : { on, ...("event" in target ? target : { address: Number(target.address) }) };
}

function readTable(
  beans: Beans,
  table: XmlElement,
  kind: WiredKind,
  settingsOf: (row: XmlElement, thing: ImportedThing) => Record<string, unknown>,
): Steps<void> {
  return each(elementsOf(table, kind), (row) => {
    const systemName = property(row, "systemName");
    if (systemName === "") {
      beans.report.count("Rows left out, with no system name", labelOf(row));
      return;
    }
    const thing = addWired(beans, kind, systemName, property(row, "userName"), table.attributes.class);
    Object.assign(thing, withValues({ inverted: isYes(row, "inverted"), ...settingsOf(row, thing) }));
  });
}

/** On DCC-EX, the feedback mode says what a turnout's number is: a DCC address, or the id of a turnout or an output. */
function placeInStation(beans: Beans, row: XmlElement, turnout: ImportedThing): void {
  const mode = property(row, "feedback");
  if (turnout.on === undefined || (mode !== "BSTURNOUT" && mode !== "BSOUTPUT")) return;
  if (mode === "BSTURNOUT" && ourBusOf(turnout.on)?.listsThings) {
    turnout.stationId = turnout.address;
  } else {
    delete turnout.on;
    beans.unreachable.add(turnout.id);
    beans.report.count("Turnouts made virtual, whose number is no DCC address", labelOf(row));
  }
  delete turnout.address;
}

function delaysOf(sensor: XmlElement, shared: XmlElement | undefined): Record<string, number> {
  const timers = isYes(sensor, "useGlobalDebounceTimer") ? shared : childOf(sensor, "debounceTimers");
  const seconds = (name: string): number => (numberOf(timers, name) ?? 0) / 1000;
  return { onDelay: seconds("goingActive"), offDelay: seconds("goingInActive") };
}

function feedbackOf(beans: Beans, row: XmlElement, turnout: ImportedThing): unknown {
  const mode = property(row, "feedback");
  if (mode === "INDIRECT" || mode === "EXACT") {
    if (!ourBusOf(turnout.on)?.hasContacts) return undefined;
    return mode === "EXACT" ? "twoContacts" : "oneContact";
  }
  if (mode !== "ONESENSOR" && mode !== "TWOSENSOR") return undefined;
  const names = mode === "ONESENSOR" ? ["sensor1"] : ["sensor1", "sensor2"];
  const ids = names.map((name) => provide(beans, "sensor", property(row, name))?.id);
  const [thrown, closed] = ids;
  if (ids.every((id) => id !== undefined && !beans.unreachable.has(id)) && thrown !== closed) {
    return withValues({ thrown, closed });
  }
  // The turnout would wait for such a sensor for ever, and so never count as set.
  beans.report.count("Turnouts without their feedback, whose sensors are missing or were made virtual", turnout.name);
  return undefined;
}

/** Older files have one control, in the light's own attributes. */
function timesOf(beans: Beans, light: XmlElement): string {
  const windows = [light, ...elementsOf(light, "lightcontrol")].flatMap((control) => {
    const type = numberOf(control, "controlType") ?? 0;
    const time = (end: string): string =>
      ["Hour", "Min"]
        .map((part) => String(numberOf(control, `fastClock${end}${part}`) ?? 0).padStart(2, "0"))
        .join(":");
    if (type === FAST_CLOCK_CONTROL && time("On") !== time("Off")) return [`${time("On")}-${time("Off")}`];
    if (type !== 0)
      beans.report.count("Light controls left out, which give no times of the fast clock", labelOf(light));
    return [];
  });
  return windows.join(", ");
}

/** Here a block is its sensor. JMRI has three tables of blocks, which share their user names. */
function* readBlocks(root: XmlElement, beans: Beans): Steps<void> {
  const rows = [
    ...rowsOf(root, "layoutblocks", "layoutblock"),
    ...rowsOf(root, "blocks", "block").filter((row) => row.attributes.signal === undefined),
    ...rowsOf(root, "oblocks", "oblock"),
  ];
  yield* each(rows, (row) => {
    const [systemName, userName] = [property(row, "systemName"), property(row, "userName")];
    const sensorName = property(row, "occupancysensor") || property(childOf(row, "sensor"), "systemName");
    let sensor = beans.blocks.get(userName);
    if (!beans.blocks.has(userName)) {
      if (sensorName === "") return;
      sensor = provide(beans, "sensor", sensorName);
      if (!sensor || numberOf(row, "occupiedsense") === SENSOR_INACTIVE) {
        beans.report.count(
          "Blocks that stay unknown until a flow sets them, whose sensor is missing or is inactive when they are occupied",
          labelOf(row),
        );
        // Left out, the block would be no obstacle, and a signal would clear into it.
        const name = userName || systemName;
        sensor = Object.assign(beans.add("sensor", `block ${name}`, "", name), { startsUnknown: true });
      } else if (userName !== "" && sensor.id === `jmri:sensor:${sensor.name}` && userName !== sensor.name) {
        sensor.name = beans.freeName("sensor", userName);
      }
    }
    for (const name of [systemName, userName]) if (name !== "") beans.blocks.set(name, sensor);
  });
  yield* each(rows, (row) => {
    const [systemName, userName] = [property(row, "systemName"), property(row, "userName")];
    if (userName === "") return;
    if (!beans.blocks.has(userName)) {
      beans.report.count("Blocks with no sensor, which got a virtual one", userName);
      beans.blocks.set(userName, beans.add("sensor", `block ${userName}`, "", userName));
    }
    if (systemName !== "") beans.blocks.set(systemName, beans.blocks.get(userName));
  });
}
