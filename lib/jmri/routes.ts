/** A route of JMRI's only sets things, so here it has no blocks and locks nothing. */
import { elementsOf, type XmlElement } from "../core/xml";
import { withValues, type Beans } from "./beans";
import { asPosition, numberOf, property } from "./file";
import { provide } from "./tables";

const LEFT_OUT = new Map([
  ["routeOutputSensor", "Routes that also set sensors, which they do not here"],
  ["turnoutsAlignedSensor", "Routes that also set sensors, which they do not here"],
  ["routeScriptFile", "Scripts of routes left out"],
  ["routeSoundFile", "Sounds of routes left out"],
]);

export function readRoute(beans: Beans, row: XmlElement): void {
  const route = beans.add("route", property(row, "systemName"), property(row, "userName"));
  const losses = new Set(row.children.flatMap(({ name }) => LEFT_OUT.get(name) ?? []));

  const turnouts: Record<string, string> = {};
  // The oldest files call them routeTurnout.
  for (const output of [...elementsOf(row, "routeOutputTurnout"), ...elementsOf(row, "routeTurnout")]) {
    const turnout = provide(beans, "turnout", property(output, "systemName"));
    const position = asPosition(property(output, "state"));
    if (turnout && position) turnouts[turnout.id] = position;
    else losses.add("Routes that lose a turnout, because they toggle it or it is missing");
  }
  if (Object.keys(turnouts).length === 0) losses.add("Routes that set no turnout, and so do nothing here");

  const controls = elementsOf(row, "routeSensor");
  const modes = [...controls.map((control) => property(control, "mode")), property(row, "controlTurnoutState")];
  // Without its veto, a button would set the route at times when JMRI does not.
  const hasVeto = modes.some((mode) => /^veto/i.test(mode));
  const trigger = hasVeto
    ? undefined
    : controls.find((control) => ["", "onActive"].includes(property(control, "mode")));
  const button = provide(beans, "sensor", property(trigger, "systemName"))?.id;
  if (controls.length > (button ? 1 : 0) || property(row, "controlTurnout") !== "") {
    losses.add("Routes without some of their triggers, since a route here has one button and no veto");
  }
  if (property(row, "controlLockTurnout") !== "") losses.add("Routes without the turnout that locks them");

  const spacing = (numberOf(row, "addedDelay") ?? 0) / 1000;
  Object.assign(route, { turnouts }, withValues({ spacing, button }));
  for (const loss of losses) beans.report.count(loss, route.name);
}
