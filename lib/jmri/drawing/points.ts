/** Sums with points. */
import type { XmlElement } from "../../core/xml";
import type { Point } from "../../layout/plans/plan";
import { numberOf } from "../file";

/** The point in the attributes `x<suffix>` and `y<suffix>`, in JMRI's pixels. */
export function pointIn(element: XmlElement, suffix = ""): Point | undefined {
  const [x, y] = [numberOf(element, `x${suffix}`), numberOf(element, `y${suffix}`)];
  return x === undefined || y === undefined ? undefined : [x, y];
}

/** A share of 0 gives `from`, 1 gives `to`, and -1 gives the mirror image of `to`. */
export function between([x1, y1]: Point, [x2, y2]: Point, share = 0.5): Point {
  return [x1 + (x2 - x1) * share, y1 + (y2 - y1) * share];
}

/** The angle is in radians, clockwise from the right, since y points down. */
export function stepFrom([x, y]: Point, angle: number, length: number): Point {
  return [x + Math.cos(angle) * length, y + Math.sin(angle) * length];
}
