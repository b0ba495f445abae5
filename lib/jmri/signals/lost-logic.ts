/** Logix, scripts and speed limits are not imported, so the signals that relied on them are made safe and reported. */
import { each, type Steps } from "../../core/files/steps";
import { elementsOf, type XmlElement } from "../../core/xml";
import type { Beans, ImportedThing } from "../beans";
import { property, rowsOf } from "../file";
import type { Path } from "./logic";

/** What an action of a Logix, or a route, calls the state of a sensor that is off. */
const INACTIVE = /^(?:4|inactive)$/i;

export function* allowForLostLogic(
  root: XmlElement,
  beans: Beans,
  pathsOf: ReadonlyMap<ImportedThing, readonly Path[]>,
): Steps<void> {
  const commanded = yield* commandedThings(root, beans);
  const things = new Map(beans.things.map((thing) => [thing.id, thing]));
  // The file does not show what a script or LogixNG sets, so any of JMRI's own sensors may be one. That is assumed only
  // where there are real signals, which may also follow a signal on a panel, as the heads of a mast do.
  const hasRealSignals = [...pathsOf.keys()].some(({ output }) => output !== undefined);
  const isInDoubt = (sensor: ImportedThing): boolean =>
    sensor.on === undefined &&
    (commanded.has(sensor) || (hasRealSignals && (beans.internal.has(sensor.id) || beans.unreachable.has(sensor.id))));
  const { slowed, oneWay } = yield* limitedTrack(root, beans);

  yield* each(pathsOf, ([signal, paths]) => {
    if (!signal.paths) return;
    const count = (kind: string): void => beans.report.count(kind, signal.name);
    if (commanded.has(signal)) count("Signals that a Logix also holds or sets, which here follow only their own logic");
    const passed = paths.flatMap(({ blocks, turnouts }) => [...blocks, ...Object.keys(turnouts)]);
    if (isMast(signal) && passed.some((id) => slowed.has(id)))
      count("Signals that JMRI may show a slower aspect on, for the speed of a block or turnout, which is not read");
    if (passed.some((id) => oneWay.has(id)))
      count("Signals that lead into a block which JMRI closes from one side, and which is open both ways here");
    const sensors = paths
      .flatMap(({ blocks, active = [] }) => [...blocks, ...active])
      .flatMap((id) => things.get(id) ?? []);
    const unknown = sensors.filter(isInDoubt);
    // If the sensor started as inactive, the signal would clear over track that nothing watches.
    for (const sensor of unknown) sensor.startsUnknown = true;
    if (unknown.length > 0) count("Signals that stay at stop until a flow sets a virtual sensor in their path");
    if (sensors.some((sensor) => sensor.on !== undefined && commanded.has(sensor)))
      count("Signals that go by a sensor on the bus which a Logix or a route also sets");
  });
}

/** Only a mast's logic goes by speeds. */
function isMast({ id }: ImportedThing): boolean {
  return /^jmri:signal:[A-Z]\d*F\$/.test(id);
}

/** The ids of the blocks and turnouts that have a speed limit, and of the blocks that may not be entered from another. */
function* limitedTrack(root: XmlElement, beans: Beans): Steps<Record<"slowed" | "oneWay", Set<string | undefined>>> {
  const [slowed, oneWay] = [new Set<string | undefined>(), new Set<string | undefined>()];
  yield* each([...rowsOf(root, "blocks", "block"), ...rowsOf(root, "turnouts", "turnout")], (row) => {
    const name = property(row, "systemName");
    const id = (row.name === "block" ? beans.blocks.get(name) : beans.find("turnout", name))?.id;
    const speeds = ["speed", "straightSpeed", "divergingSpeed"].map((speed) => property(row, speed));
    if (speeds.some((speed) => !/^$|Global|Normal|Maximum|Block/.test(speed))) slowed.add(id);
    if (rowsOf(row, "deniedBlocks").length > 0) oneWay.add(id);
  });
  return { slowed, oneWay };
}

/** The signals that a Logix commands, and the sensors that a Logix or a route may turn on. */
function* commandedThings(root: XmlElement, beans: Beans): Steps<Set<ImportedThing>> {
  const commanded = new Set<ImportedThing>();
  const actions = [
    ...rowsOf(root, "conditionals").flatMap((conditional) => elementsOf(conditional, "conditionalAction")),
    ...rowsOf(root, "routes").flatMap((route) => elementsOf(route, "routeOutputSensor")),
  ];
  yield* each(actions, (action) => {
    const name = property(action, "systemName");
    const turnsOff = INACTIVE.test(property(action, "data") || property(action, "state"));
    const signal = action.name === "conditionalAction" ? beans.find("signal", name) : undefined;
    const sensor = turnsOff ? undefined : beans.find("sensor", name);
    for (const thing of [signal, sensor]) if (thing) commanded.add(thing);
  });
  // An action of LogixNG names its signal in one of several elements, by the version of JMRI.
  const namesIn = (element: XmlElement): string[] => [
    element.text.trim(),
    ...element.children.map(({ text }) => text.trim()),
  ];
  yield* each(rowsOf(root, "LogixNGDigitalActions"), (action) => {
    if (!/^ActionSignal(?:Head|Mast)$/.test(action.name)) return;
    for (const signal of action.children.flatMap(namesIn).flatMap((name) => beans.find("signal", name) ?? []))
      commanded.add(signal);
  });
  return commanded;
}
