/** Each Layout Editor panel becomes a plan. */
import { printable, SignalboxError } from "../../core/errors";
import { each, type Steps } from "../../core/files/steps";
import { elementsOf, type XmlElement } from "../../core/xml";
import { distance } from "../../layout/plans/edit/vectors";
import { MAX_PIECES, MAX_PLANS, type Plan } from "../../layout/plans/plan";
import { MAX_NAME_LENGTH } from "../../layout/settings/thing-names";
import { idFor, type Beans } from "../beans";
import { isYes, numberOf, property } from "../file";
import type { WiredKind } from "../system-name";
import { provide } from "../tables";
import { drawCrossing, drawSlip, drawTurnout, drawTurntable } from "./junctions";
import { pointIn } from "./points";
import { Sheet } from "./sheet";
import { drawSignals, isSignalIcon, middleOf } from "./signals";
import { drawSegment, drawTrackEnd, Links } from "./track";

/** In pixels. JMRI's usual turnout is 40 long, and ours is two squares. */
const SQUARE = { min: 14, usual: 20, max: 24 };

type Draw = (sheet: Sheet, element: XmlElement) => unknown;

/** What is drawn first. The segments and signals need the joints that these make. */
const DRAW = new Map<string, Draw>([
  ["layoutturnout", drawTurnout],
  ["levelxing", drawCrossing],
  ["layoutSlip", drawSlip],
  ["layoutturntable", drawTurntable],
  ["positionablepoint", (sheet, point) => sheet.joint(pointIn(point) ?? [0, 0], property(point, "ident"))],
  ["positionablelabel", drawLabel],
  ["sensoricon", (sheet, icon) => drawButton(sheet, icon, "sensor")],
  ["turnouticon", (sheet, icon) => drawButton(sheet, icon, "turnout")],
  ["LightIcon", (sheet, icon) => drawButton(sheet, icon, "light")],
]);

export function* readPlans(root: XmlElement, beans: Beans): Steps<Plan[]> {
  const panels = elementsOf(root, "LayoutEditor");
  if (panels.length > MAX_PLANS) throw tooMany("Layout Editor panels", MAX_PLANS);
  const plans: Plan[] = [];
  const links = new Links();
  let room = MAX_PIECES;
  for (const panel of panels) {
    const title = property(panel, "name");
    const sheet = new Sheet(beans, squareOf(panel));
    const draw = (elements: readonly XmlElement[], one: Draw): Steps<void> =>
      each(elements, (element) => {
        one(sheet, element);
        if (sheet.pieces.length > room) throw tooMany("pieces in its drawings", MAX_PIECES);
      });
    yield* draw(panel.children, (_, element) => (DRAW.get(element.name) ?? countUndrawn)(sheet, element));
    yield* draw(elementsOf(panel, "tracksegment"), drawSegment);
    yield* draw(elementsOf(panel, "positionablepoint"), (_, point) =>
      drawTrackEnd(sheet, point, () => links.textOf(title, point)),
    );
    yield* drawSignals(sheet, panel.children);
    room -= sheet.pieces.length;
    const name = beans.freeName("plan", title);
    plans.push({ id: idFor("plan", name), name, pieces: sheet.pieces });
  }
  return plans;
}

/** Half the length of the panel's middle-sized turnout. */
function squareOf(panel: XmlElement): number {
  const halves = elementsOf(panel, "layoutturnout")
    .map((turnout) => distance(pointIn(turnout, "cen") ?? [0, 0], pointIn(turnout, "b") ?? [0, 0]))
    .sort((one, other) => one - other);
  return Math.min(Math.max(Math.round(halves[halves.length >> 1] ?? SQUARE.usual), SQUARE.min), SQUARE.max);
}

/** JMRI gives the top left corner of a text, and a plan its middle. */
function drawLabel(sheet: Sheet, label: XmlElement): void {
  const text = printable(property(label, "text")).slice(0, MAX_NAME_LENGTH);
  if (isYes(label, "icon") || property(label, "icon").includes(".")) {
    sheet.beans.report.count("Pictures in Layout Editor panels left out");
  } else if (text !== "") {
    const [[x, y], size] = [pointIn(label) ?? [0, 0], numberOf(label, "size") ?? 12];
    const [width, height] = [(numberOf(label, "fixedWidth") ?? 0) || text.length * size * 0.55, size * 1.2];
    const isUpright = Math.abs(numberOf(label, "degrees") ?? 0) % 180 === 90;
    const [across, down] = isUpright ? [height, width] : [width, height];
    sheet.add({ type: "label", points: [[x + across / 2, y + down / 2]], text, hidden: isYes(label, "hidden") });
  }
}

function drawButton(sheet: Sheet, icon: XmlElement, kind: WiredKind): void {
  const thing = provide(sheet.beans, kind, property(icon, kind))?.id;
  if (thing === undefined) sheet.beans.report.count("Icons left out, whose thing is missing", property(icon, kind));
  else sheet.add({ type: "button", points: [middleOf(icon)], thing, hidden: isYes(icon, "hidden") });
}

function countUndrawn(sheet: Sheet, element: XmlElement): void {
  if (isSignalIcon(element) || ["tracksegment", "layoutTrackDrawingOptions"].includes(element.name)) return;
  sheet.beans.report.count("Other icons in Layout Editor panels left out, such as memories, clocks and shapes");
}

function tooMany(what: string, limit: number): SignalboxError {
  return new SignalboxError("limit", `The file has too many ${what}: the limit is ${limit}`);
}
