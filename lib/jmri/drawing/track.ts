/** Track segments, and the points that they run between. */
import type { XmlElement } from "../../core/xml";
import { angleOf } from "../../layout/plans/edit/vectors";
import type { Point } from "../../layout/plans/plan";
import { isYes, property } from "../file";
import { stretchesOf } from "./curves";
import { stepFrom } from "./points";
import type { Sheet } from "./sheet";

/** Older files give the end that a segment meets by a number. */
const NUMBERED_ENDS = { A: [2, 6, 21], B: [3, 7, 22], C: [4, 8, 23], D: [5, 9, 24] };
const FIRST_TURNTABLE_RAY = 50;
/** Of a buffer or a link, in squares. */
const [BUFFER_LENGTH, LINK_LENGTH] = [0.1, 0.5];

export function drawSegment(sheet: Sheet, segment: XmlElement): void {
  const [start, end] = [1, 2].map((side) => {
    const name = property(segment, `connect${side}name`);
    return sheet.joints.get(`${name}/${endName(property(segment, `type${side}`))}`) ?? sheet.joints.get(name);
  });
  if (!start || !end) {
    sheet.beans.report.count("Track segments left out, which lead to something missing", property(segment, "ident"));
    return;
  }
  const stretches = stretchesOf(segment, start, end);
  let from: Point = start;
  for (const stretch of stretches) {
    const to = stretch === stretches.at(-1) ? end : sheet.joint(stretch.to);
    const points = [from, to, ...stretch.controls];
    sheet.add({ type: "track", points, block: sheet.block(segment), hidden: isYes(segment, "hidden") });
    from = to;
  }
}

/** Gives the links between panels their texts. Both ends of a link get the same. */
export class Links {
  readonly #texts = new Map<string, string>();

  textOf(panel: string, point: XmlElement): string | undefined {
    const [otherPanel, otherPoint] = [property(point, "linkedpanel"), property(point, "linkpointid")];
    const own = `${panel}/${property(point, "ident")}`;
    if (otherPoint === "") return undefined;
    const key = [own, `${otherPanel}/${otherPoint}`].sort().join();
    const text = this.#texts.get(key) ?? `Link ${this.#texts.size + 1}`;
    this.#texts.set(key, text);
    return text;
  }
}

/** Puts a buffer at an end bumper, and a link at an edge connector. */
export function drawTrackEnd(sheet: Sheet, point: XmlElement, linkText: () => string | undefined): void {
  const joint = sheet.joints.get(property(point, "ident"));
  const [track, other] = joint ? sheet.waysOut(joint) : [];
  if (!joint || !track || other) return;
  const tip = (squares: number): Point => stepFrom(joint, angleOf(track.heading, joint), squares * sheet.square);
  const { block, hidden } = track.piece;
  if (/^(?:2|END_BUMPER)$/.test(property(point, "type"))) {
    sheet.add({ type: "buffer", points: [joint, tip(BUFFER_LENGTH)], block, hidden });
  } else if (/^(?:3|EDGE_CONNECTOR)$/.test(property(point, "type"))) {
    sheet.add({ type: "link", points: [joint, tip(LINK_LENGTH)], block, hidden, text: linkText() });
  }
}

/** `B` for `TURNOUT_B`, and `3` for `TURNTABLE_RAY_3`. */
function endName(type: string): string {
  const number = Number(type);
  if (Number.isNaN(number)) return type.split("_").at(-1) ?? "";
  if (number >= FIRST_TURNTABLE_RAY) return String(number - FIRST_TURNTABLE_RAY);
  return Object.entries(NUMBERED_ENDS).find(([, numbers]) => numbers.includes(number))?.[0] ?? "";
}
