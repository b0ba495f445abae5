/** Turnouts, crossovers, crossings, slips and turntables. JMRI calls their ends A, B, C and D. */
import { childOf, elementsOf, type XmlElement } from "../../core/xml";
import type { Point } from "../../layout/plans/plan";
import { MAX_MOTORS } from "../../layout/things/motors";
import { withValues, type Beans } from "../beans";
import { asPosition, isYes, numberOf, property } from "../file";
import { provide } from "../tables";
import { between, pointIn, stepFrom } from "./points";
import type { Sheet } from "./sheet";

/** Older files give a type by its number, which counts from 1 in this list. */
const TURNOUT_TYPES = ["RH_TURNOUT", "LH_TURNOUT", "WYE_TURNOUT", "DOUBLE_XOVER", "RH_XOVER", "LH_XOVER"];
/** Which ends of a crossover have a turnout's toe. A and B are on one track, and D and C beside them on the other. */
const TOES: Readonly<Record<string, readonly number[] | undefined>> = {
  RH_XOVER: [0, 2],
  LH_XOVER: [1, 3],
  DOUBLE_XOVER: [0, 1, 2, 3],
};

type Corners = [a: Point, b: Point, c: Point, d: Point];

export function drawTurnout(sheet: Sheet, element: XmlElement): void {
  const type = TURNOUT_TYPES[(numberOf(element, "type") ?? 0) - 1] ?? property(element, "type");
  const centre = centreOf(element);
  const [b, c] = [pointIn(element, "b") ?? centre, pointIn(element, "c") ?? centre];
  const toes = TOES[type];
  // Older files leave out the ends that follow from the others.
  const oppositeA = toes ? c : type === "WYE_TURNOUT" ? between(b, c) : b;
  const a = pointIn(element, "a") ?? between(centre, oppositeA, -1);
  pairMotors(sheet.beans, element);
  if (toes) {
    drawCrossover(
      sheet,
      element,
      joinAt(sheet, element, [a, b, c, pointIn(element, "d") ?? between(centre, b, -1)]),
      toes,
    );
    return;
  }
  const [toe, straight, branch] = joinAt(sheet, element, [a, b, c] as [Point, Point, Point]);
  const legs = asPosition(property(element, "continuing")) === "thrown" ? [branch, straight] : [straight, branch];
  const ties = { block: sheet.block(element), turnout: sheet.turnout(element, "turnoutname") };
  sheet.add({ type: "turnout", points: [toe, ...legs, centre], ...ties, hidden: isYes(element, "hidden") });
}

/** JMRI throws both together. Where both are drawn, each usually names the other, and once is enough here. */
function pairMotors(beans: Beans, element: XmlElement): void {
  const name = property(element, "secondturnoutname");
  const [first, second] = [property(element, "turnoutname"), name].map((one) => provide(beans, "turnout", one));
  if (name === "" || !first || first === second) return;
  if (second && (first.secondMotor === second.id || second.secondMotor === first.id)) return;
  for (const [one, partner] of second ? [[first.id, second.id] as const, [second.id, first.id] as const] : [])
    beans.motorPairs.set(one, [...(beans.motorPairs.get(one) ?? []).slice(0, MAX_MOTORS), partner]);
  const [free, other] = first.secondMotor === undefined ? [first, second] : [second, first];
  if (free && other && free.secondMotor === undefined)
    Object.assign(free, withValues({ secondMotor: other.id, secondOpposite: isYes(element, "secondturnoutinverted") }));
  else
    beans.report.count(
      "Turnouts without a second motor, which is missing or is one too many",
      `${first.name}: ${name}`,
    );
}

function drawCrossover(sheet: Sheet, element: XmlElement, corners: Corners, toes: readonly number[]): void {
  const [turnout, hidden] = [sheet.turnout(element, "turnoutname"), isYes(element, "hidden")];
  const blocks = ["", "b", "c", "d"].map((end) => sheet.block(element, `block${end}name`) ?? sheet.block(element));
  const corner = (index: number): Point => corners[index] ?? corners[0];
  const isDouble = toes.length === 4;
  const middle = sheet.joint(centreOf(element));
  const halfways = [0, 2].map((index) => sheet.joint(between(corner(index), corner(index + 1))));
  const thrownEnds = toes.map((toe) => {
    const far = toe ^ 1;
    const centre = between(corner(toe), corner(far), isDouble ? 0.15 : 0.5);
    const thrown = isDouble ? sheet.joint(between(centre, middle)) : middle;
    let closed = isDouble ? (halfways[toe >> 1] ?? middle) : corner(far);
    if (!isDouble && blocks[far] !== blocks[toe]) {
      closed = sheet.joint(between(centre, corner(far)));
      sheet.add({ type: "track", points: [closed, corner(far)], block: blocks[far], hidden });
    }
    sheet.add({ type: "turnout", points: [corner(toe), closed, thrown, centre], block: blocks[toe], turnout, hidden });
    return thrown;
  });
  if (!isDouble) return;
  const points = [0, 2, 1, 3].map((index) => thrownEnds[index] ?? middle);
  sheet.add({ type: "crossing", points, block: blocks[0], block2: blocks[1], hidden });
}

export function drawCrossing(sheet: Sheet, element: XmlElement): void {
  const [a, b, c, d] = crossedEnds(sheet, element);
  const blocks = { block: sheet.block(element, "blocknameac"), block2: sheet.block(element, "blocknamebd") };
  sheet.add({ type: "crossing", points: [a, c, b, d], ...blocks, hidden: isYes(element, "hidden") });
}

/** A train runs from A or B to C or D. The file says how both turnouts stand for each of these ways. */
export function drawSlip(sheet: Sheet, element: XmlElement): void {
  const [a, b, c, d] = crossedEnds(sheet, element);
  const state = (way: string, turnout: string): string | undefined =>
    asPosition(property(childOf(childOf(element, "states"), way), turnout));
  const motors = ["turnout", "turnoutB"];
  const choosesAOrB = motors.find(
    (one) => state("A-C", one) === state("A-D", one) && state("A-D", one) !== state("B-D", one),
  );
  const choosesCOrD = motors.find(
    (one) => state("A-D", one) === state("B-D", one) && state("A-C", one) !== state("A-D", one),
  );
  const [near, far] = [
    state("A-C", choosesAOrB ?? "") === "thrown" ? [b, a] : [a, b],
    state("A-C", choosesCOrD ?? "") === "thrown" ? [d, c] : [c, d],
  ];
  const points = [0, 1].flatMap((index) => [near[index] ?? a, far[index] ?? c]);
  const isTied = choosesAOrB !== undefined && choosesCOrD !== undefined;
  if (!isTied)
    sheet.beans.report.count("Slips that are drawn, but not tied to their turnouts", property(element, "ident"));
  sheet.add({
    type: "slip",
    points,
    block: sheet.block(element),
    ...(isTied && { turnout: sheet.turnout(element, choosesAOrB), turnout2: sheet.turnout(element, choosesCOrD) }),
    ...(/^(?:7|SINGLE_SLIP)$/.test(property(element, "slipType") || property(element, "type")) && {
      without: [points.indexOf(b), points.indexOf(c)],
    }),
    hidden: isYes(element, "hidden"),
  });
}

/** A plan has no turntable, so each of its tracks ends at a buffer on its rim. */
export function drawTurntable(sheet: Sheet, element: XmlElement): void {
  const [centre, radius] = [centreOf(element), numberOf(element, "radius") ?? 25];
  for (const ray of elementsOf(element, "raytrack")) {
    const angle = (((numberOf(ray, "angle") ?? 0) - 90) * Math.PI) / 180;
    if (property(ray, "connectname") === "") continue;
    const rim = sheet.joint(stepFrom(centre, angle, radius), `${property(element, "ident")}/${property(ray, "index")}`);
    sheet.add({ type: "buffer", points: [rim, between(rim, centre, 0.1)] });
  }
  sheet.add({ type: "label", points: [centre], text: "Turntable" });
  sheet.beans.report.count("Turntables, whose tracks end at buffers here", property(element, "ident"));
}

function centreOf(element: XmlElement): Point {
  return pointIn(element, "cen") ?? [0, 0];
}

function crossedEnds(sheet: Sheet, element: XmlElement): Corners {
  const centre = centreOf(element);
  const [a, b] = [pointIn(element, "a") ?? centre, pointIn(element, "b") ?? centre];
  return joinAt(sheet, element, [a, b, between(centre, a, -1), between(centre, b, -1)]);
}

function joinAt<Ends extends Point[]>(sheet: Sheet, element: XmlElement, ends: [...Ends]): Ends {
  return ends.map((end, index) => sheet.joint(end, `${property(element, "ident")}/${"ABCD".charAt(index)}`)) as Ends;
}
