/** Sums on points. An angle is in radians, and grows clockwise on the screen. */
import { pointKey } from "../geometry";
import type { Point } from "../plan";

export const EIGHTH_TURN = Math.PI / 4;
export const HALF_TURN = Math.PI;

/** Rounds to the thousandth of a square within which ends join, which also keeps the saved flow short. */
export function tidy([x, y]: Point): Point {
  // Adding 0 turns -0 into 0.
  return [Math.round(x * 1000) / 1000 + 0, Math.round(y * 1000) / 1000 + 0];
}

export function plus([x, y]: Point, [dx, dy]: Point, times = 1): Point {
  return tidy([x + dx * times, y + dy * times]);
}

export function minus(one: Point, other: Point): Point {
  return plus(one, other, -1);
}

export function halfway(one: Point, other: Point): Point {
  return plus(one, minus(other, one), 0.5);
}

export function distance([x, y]: Point, [toX, toY]: Point): number {
  return Math.hypot(toX - x, toY - y);
}

export function angleOf([x, y]: Point, [toX, toY]: Point): number {
  return Math.atan2(toY - y, toX - x);
}

export function isSame(one: Point, other: Point): boolean {
  return pointKey(one) === pointKey(other);
}

/** One square in this direction. A diagonal step is longer than a straight one, so that both end on the grid. */
export function step(angle: number): Point {
  const [x, y] = [Math.cos(angle), Math.sin(angle)];
  const longer = Math.max(Math.abs(x), Math.abs(y));
  return [x / longer, y / longer];
}

export function onGrid([x, y]: Point, grid: number): Point {
  return tidy([Math.round(x / grid) * grid, Math.round(y / grid) * grid]);
}

/** The nearest of the eight directions of the grid. */
export function onCompass(angle: number): number {
  return Math.round(angle / EIGHTH_TURN) * EIGHTH_TURN;
}

/** The first item with the lowest score. */
export function lowest<T>(items: readonly T[], scoreOf: (item: T) => number): T | undefined {
  let [best, bestScore]: [T | undefined, number] = [undefined, Infinity];
  for (const item of items) {
    const score = scoreOf(item);
    if (score < bestScore) [best, bestScore] = [item, score];
  }
  return best;
}
