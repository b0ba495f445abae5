/** The shape of a track segment, as one or more pieces of track. */
import type { XmlElement } from "../../core/xml";
import { angleOf, distance } from "../../layout/plans/edit/vectors";
import type { Point } from "../../layout/plans/plan";
import { isYes, numberOf, rowsOf } from "../file";
import { between, pointIn, stepFrom } from "./points";

/** How far towards the corner the control points of a quarter ellipse lie. */
const QUARTER_ELLIPSE = 0.5523;
const MAX_CONTROL_POINTS = 20;
const STRAIGHTS_IN_A_CURVE = 12;

/** One piece: its control points, and where it ends. */
export interface Stretch {
  readonly controls: readonly Point[];
  readonly to: Point;
}

export function stretchesOf(segment: XmlElement, from: Point, to: Point): Stretch[] {
  if (isYes(segment, "bezier")) {
    const rows = rowsOf(segment, "controlpoints").slice(0, MAX_CONTROL_POINTS);
    return bezier(
      from,
      rows.map((row) => pointIn(row) ?? from),
      to,
    );
  }
  if (!isYes(segment, "arc")) return [{ controls: [], to }];
  // An arc bulges to the left of its direction, or to the right if it is flipped.
  const side = isYes(segment, "flip") ? -1 : 1;
  if (!isYes(segment, "circle")) {
    const isLevelFirst = (to[0] - from[0]) * (to[1] - from[1]) * side > 0;
    const corner: Point = isLevelFirst ? [to[0], from[1]] : [from[0], to[1]];
    return [{ controls: [between(from, corner, QUARTER_ELLIPSE), between(to, corner, QUARTER_ELLIPSE)], to }];
  }
  const degrees = Math.min(Math.abs(numberOf(segment, "angle") ?? 0), 350) || 90;
  return arc(from, to, (side * degrees * Math.PI) / 180);
}

/** @param sweep how far the track turns to the right, in radians. */
function arc(from: Point, to: Point, sweep: number): Stretch[] {
  const [chord, direction] = [distance(from, to), angleOf(from, to)];
  if (Math.abs(sweep) > Math.PI) {
    const top = stepFrom(between(from, to), direction - Math.PI / 2, (chord / 2) * Math.tan(sweep / 4));
    return [...arc(from, top, sweep / 2), ...arc(top, to, sweep / 2)];
  }
  const handle = chord / (3 * Math.cos(sweep / 4) ** 2);
  return [
    { controls: [stepFrom(from, direction - sweep / 2, handle), stepFrom(to, direction + sweep / 2, -handle)], to },
  ];
}

/** A piece has at most two control points, so a curve with more becomes short straights. */
function bezier(from: Point, controls: readonly Point[], to: Point): Stretch[] {
  if (controls.length <= 2) return [{ controls, to }];
  const at = (points: readonly Point[], share: number): Point =>
    points.length === 1
      ? (points[0] ?? to)
      : at(
          points.slice(1).map((point, index) => between(points[index] ?? to, point, share)),
          share,
        );
  return Array.from({ length: STRAIGHTS_IN_A_CURVE }, (_, index) => ({
    controls: [],
    to: at([from, ...controls, to], (index + 1) / STRAIGHTS_IN_A_CURVE),
  }));
}
