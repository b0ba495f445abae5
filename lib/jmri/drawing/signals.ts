/** Puts the signals on a plan. JMRI keeps a signal's icon apart from the place on the track that it guards. */
import { each, type Steps } from "../../core/files/steps";
import { childOf, type XmlElement } from "../../core/xml";
import { angleOf, distance } from "../../layout/plans/edit/vectors";
import type { Point } from "../../layout/plans/plan";
import { isYes, numberOf, property } from "../file";
import { pointIn, stepFrom } from "./points";
import type { Sheet } from "./sheet";

/** From an icon's corner to about its middle, in pixels. */
const ICON_MIDDLE = 10;
/** An icon that is more squares than this from its joint is part of some other display. */
const NEAR = 4;

export function* drawSignals(sheet: Sheet, elements: readonly XmlElement[]): Steps<void> {
  const { beans } = sheet;
  const icons = new Map<string, XmlElement[]>();
  yield* each(elements.filter(isSignalIcon), (icon) => {
    const name = property(icon, "signalhead") || property(icon, "signalmast");
    const id = beans.find("signal", name)?.id;
    if (id === undefined) beans.report.count("Icons left out, whose thing is missing", name);
    else if (icons.has(id)) icons.get(id)?.push(icon);
    else icons.set(id, [icon]);
  });
  yield* each(elements, (element) => {
    for (const { name, joint, towards } of placesIn(sheet, element)) {
      const thing = beans.find("signal", name)?.id;
      if (thing === undefined) continue;
      const own = icons.get(thing) ?? [];
      const near = own.findIndex((icon) => distance(middleOf(icon), joint) < NEAR * sheet.square);
      const head = near < 0 ? [] : own.splice(near, 1).map(middleOf);
      sheet.add({
        type: "signal",
        points: [joint, stepFrom(joint, angleOf(joint, towards), sheet.square), ...head],
        thing,
      });
    }
  });
  yield* each(icons, ([thing, own]) => {
    for (const icon of own) {
      const [head, angle] = [middleOf(icon), facing(icon)];
      const foot = sheet.joint(stepFrom(head, angle, -0.6 * sheet.square));
      sheet.add({
        type: "signal",
        points: [foot, stepFrom(foot, angle, sheet.square), head],
        thing,
        hidden: isYes(icon, "hidden"),
      });
      const name = property(icon, "signalhead") || property(icon, "signalmast");
      beans.report.count("Icons of signals that stand beside the track, since JMRI ties them to no place on it", name);
    }
  });
}

export function isSignalIcon({ name }: XmlElement): boolean {
  return name === "signalheadicon" || name === "signalmasticon";
}

export function middleOf(icon: XmlElement): Point {
  const [x, y] = pointIn(icon) ?? [0, 0];
  return [x + ICON_MIDDLE, y + ICON_MIDDLE];
}

interface Place {
  readonly name: string;
  readonly joint: Point;
  /** A point that the signal's trains head for. */
  readonly towards: Point;
}

/** The signals that a turnout, crossing or anchor names. Those at the ends of a junction are for trains that enter it. */
function placesIn(sheet: Sheet, element: XmlElement): Place[] {
  const ident = property(element, "ident");
  const settings = new Set([...Object.keys(element.attributes), ...element.children.map(({ name }) => name)]);
  return [...settings].flatMap((setting): Place[] => {
    const [, end] = /^signal([a-d])(?:\d?name|mast)$/i.exec(setting) ?? [];
    const [, bound] = /^(east|west)boundsignal(?:mast)?$/.exec(setting) ?? [];
    const joint = sheet.joints.get(end ? `${ident}/${end.toUpperCase()}` : ident);
    if (!joint || !(end ?? bound)) return [];
    const towards = end ? pointIn(element, "cen") : headingOf(sheet, joint, bound === "east");
    return towards ? [{ name: property(element, setting), joint, towards }] : [];
  });
}

/** On track that runs more up and down than across, JMRI's east is down. */
function headingOf(sheet: Sheet, joint: Point, isEastbound: boolean): Point | undefined {
  const [one, other] = sheet.waysOut(joint);
  if (!one || !other) return undefined;
  if (other.piece.type === "buffer") return other.heading;
  const [across, down] = [one.far[0] - other.far[0], one.far[1] - other.far[1]];
  const isOneEast = (Math.abs(down) > 2 * Math.abs(across) ? down : across) > 0;
  return (isOneEast === isEastbound ? one : other).heading;
}

/** Unturned, a mast stands upright, and a head lies to the left or the right as the name of its picture says. */
function facing(icon: XmlElement): number {
  const picture = property(childOf(childOf(icon, "icons") ?? icon, "red"), "url") || property(icon, "red");
  const unturned = icon.name === "signalmasticon" ? -90 : picture.includes("left") ? 180 : 0;
  const turned = numberOf(icon, "degrees") ?? -90 * (numberOf(icon, "rotate") ?? 0);
  return ((unturned + turned) * Math.PI) / 180;
}
