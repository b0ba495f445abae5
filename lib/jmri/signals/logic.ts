/** Turns JMRI's simple signal logic, and its signal mast logic, into paths. */
import { elementsOf, type XmlElement } from "../../core/xml";
import type { Way } from "../../layout/plans/ways";
import type { Position } from "../../layout/values";
import { withValues, type Beans, type ImportedThing } from "../beans";
import { asPosition, isYes, numberOf, property, rowsOf } from "../file";
import { provide } from "../tables";

/** A signal's path, as a layout saves it. */
export interface Path {
  readonly turnouts: Readonly<Record<string, Position>>;
  readonly blocks: readonly string[];
  readonly active?: readonly string[];
  readonly [setting: string]: unknown;
}

/** The modes of simple signal logic. The first is a plain block. */
const [TRAILING_MAIN, TRAILING_DIVERGING, FACING] = [2, 3, 4];

/** A path that needs something which is missing is left out, so that the signal stays at stop for it. */
export function simplePaths(beans: Beans, head: ImportedThing, logic: XmlElement): (Path | undefined)[] {
  const mode = numberOf(logic, "mode");
  const listed = (...attributes: string[]): string[] => attributes.map((name) => property(logic, name));
  const sensors = [
    ...listed("watchedsensor"),
    ...elementsOf(logic, "sensor").map((sensor) => property(sensor, "systemName")),
    ...elementsOf(logic, "sensorname").map(({ text }) => text.trim()),
  ];
  /** @param leg is 1 or 2, for the settings of the closed or the thrown side. */
  const path = (position: Position | undefined, leg: number, speedLeg = leg): Path | undefined => {
    const legSensors = mode === FACING ? listed(`watchedsensor${leg}`, `watchedsensor${leg}alt`) : [];
    const blocks = idsOf([...sensors, ...legSensors], (name) => provide(beans, "sensor", name));
    const turnouts = idsOf(position ? listed("watchedturnout") : [], (name) => provide(beans, "turnout", name));
    const ahead = idsOf(listed(`watchedsignal${leg}`, `watchedsignal${leg}alt`), (name) => beans.find("signal", name));
    if (!blocks || !turnouts || !ahead) return undefined;
    const [next, nextHead] = ahead.filter((id) => id !== head.id);
    // With no signal to protect, JMRI shows green.
    const usual = ahead.length === 0 ? "clear" : isYes(logic, "distantsignal") && "repeat";
    const isRestricting = isYes(logic, `restrictingspeed${speedLeg}`);
    // A path cannot both repeat a signal and be capped.
    if (isRestricting && usual === "repeat") return undefined;
    const shows = isRestricting ? "restricting" : usual;
    return {
      turnouts: Object.fromEntries(turnouts.map((id) => [id, position ?? "closed"])),
      blocks,
      ...withValues({ next, nextHead, shows, slow: isYes(logic, `limitspeed${speedLeg}`) }),
    };
  };
  if (mode === FACING) return [path("closed", 1), path("thrown", 2)];
  if (mode === TRAILING_DIVERGING) return [path("thrown", 1, 2)];
  return [path(mode === TRAILING_MAIN ? "closed" : undefined, 1)];
}

/** @param drawnWay finds the way to another mast in the drawings, for logic that JMRI takes from its Layout Editor. */
export function mastPath(
  beans: Beans,
  mast: ImportedThing,
  logic: XmlElement,
  drawnWay: (to: string) => Pick<Way, "turnouts" | "blocks"> | undefined,
): Path | undefined {
  const next = beans.find("signal", property(logic, "destinationSignalMast") || property(logic, "destination"));
  // A path cannot ask what a third signal shows.
  if (!next || next === mast || rowsOf(logic, "masts").length > 0) return undefined;
  if (isYes(logic, "allowAutoMaticSignalMastGeneration"))
    beans.report.count(
      "Signals that in JMRI also wait for the signals of crossing tracks, and here only for their blocks and routes",
      mast.name,
    );
  const usesDrawing = (part: string): boolean =>
    isYes(logic, "useLayoutEditor") && property(logic, `useLayoutEditor${part}`) !== "no";
  const way = usesDrawing("Turnouts") || usesDrawing("Blocks") ? drawnWay(next.id) : { turnouts: [], blocks: [] };
  if (!way) return undefined;
  const turnouts: Record<string, Position> = usesDrawing("Turnouts") ? Object.fromEntries(way.turnouts) : {};
  const blocks = new Set(usesDrawing("Blocks") ? way.blocks : []);
  const active = new Set<string>();

  for (const row of rowsOf(logic, "turnouts", "turnout")) {
    const turnout = provide(beans, "turnout", property(row, "turnoutName"));
    const position = asPosition(property(row, "turnoutState"));
    if (!turnout) return undefined;
    if (position) turnouts[turnout.id] = position;
  }
  for (const row of [...rowsOf(logic, "blocks", "block"), ...rowsOf(logic, "sensors", "sensor")]) {
    const name = property(row, `${row.name}Name`);
    const sensor = row.name === "block" ? beans.blocks.get(name) : provide(beans, "sensor", name);
    const state = property(row, `${row.name}State`).toLowerCase();
    if (!sensor) return undefined;
    if (state === "anystate") blocks.delete(sensor.id);
    else (state === "active" || state === "occupied" ? active : blocks).add(sensor.id);
  }
  return { turnouts, blocks: [...blocks], next: next.id, ...withValues({ active: [...active] }) };
}

/** Gives nothing if one of the names stands for nothing. Blank names are passed over. */
function idsOf(names: readonly string[], find: (name: string) => ImportedThing | undefined): string[] | undefined {
  const ids = names.filter((name) => name !== "").map((name) => find(name)?.id);
  return ids.every((id) => id !== undefined) ? [...new Set(ids)] : undefined;
}
