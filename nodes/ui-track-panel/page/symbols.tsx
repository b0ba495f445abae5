/** The symbols of the panel, which the key shows too. Each state has a shape of its own, as well as a colour. */
import type { VNode } from "vue";
import type { Point } from "../../../lib/layout/plans/plan";
import { SIZES } from "../../../lib/layout/plans/shapes";

/** A signal's `head`, the square head of a `distant` signal, a turnout's `blades`, or a `switch` for any other thing. */
export interface Disc {
  readonly kind: keyof typeof RADII;
  readonly state: string;
  readonly at: Point;
  readonly label?: string;
}

/** Discs are drawn in hundredths of a square, so that their glyphs have whole numbers. */
export const IN_HUNDREDTHS = "scale(.01)";

/** Relative paths from the middle of a disc. Aspects are the bars of a position-light signal. */
const GLYPHS: Readonly<Record<string, string>> = {
  stop: "m-12 0h24",
  approach: "m-9 9l18-18",
  restricting: "m-9-9l18 18",
  shunt: "m-8 8v.1m16-16v.1",
  clear: "m0-12v24",
  "advance-approach": "m-12 3l15-15m-6 24l15-15",
  "diverging-approach": "m-9 9l18-18m-9 9l9 9",
  "diverging-clear": "m-3-12v24m0-9l13-8",
  held: "m-12-5h24m-24 11h24",
  unknown: "m-7-6a7 7 0 1 1 10 6q-3 1-3 4m0 8v.1",
  moving: "m-8-10h16l-16 20h16z",
  locked: "m-8 1h16v8h-16zm0 4h16m-14-5v-6a6 6 0 0 1 12 0v6",
  occupied: "m-13-7h26v10h-26zm6 16v.1m14 0v.1",
  on: "m-11 1l8 8l14-17",
};
const RADII = { head: SIZES.headRadius, distant: SIZES.headRadius, blades: 0.21, switch: SIZES.buttonRadius };
/** The radius of a turnout's disc while it has nothing to tell. */
const DOT_RADIUS = 0.13;

/** One path for all the lines of each class. A browser's time goes by the number of elements, not by their length. */
export function lines(all: readonly (readonly [classes: string, path: string])[]): VNode[] {
  const paths = new Map<string, string>();
  for (const [classes, path] of all) paths.set(classes, (paths.get(classes) ?? "") + path);
  return [...paths].map(([classes, path]) => <path key={classes} class={classes} d={path} />);
}

/** Goes inside a group with the transform `IN_HUNDREDTHS`. */
export function discs(all: readonly Disc[]): VNode[] {
  const faces = all.map(({ kind, state, at: [x, y], label }, index) => {
    const radius = kind === "blades" && !GLYPHS[state] ? DOT_RADIUS : RADII[kind];
    const [look, size] = [`${kind} ${state}`, radius * 100];
    if (kind === "distant") {
      const corner = { x: x * 100 - size, y: y * 100 - size, width: 2 * size, height: 2 * size };
      return <rect key={index} class={look} {...corner} role="img" aria-label={label} />;
    }
    const place = { cx: x * 100, cy: y * 100, r: size };
    return <circle key={index} class={look} {...place} role="img" aria-label={label} />;
  });
  const glyphs = all.flatMap(({ kind, state, at: [x, y] }) => {
    const glyph = GLYPHS[state];
    return glyph ? [[`glyph ${kind} ${state}`, `M${x * 100} ${y * 100}${glyph}`] as const] : [];
  });
  return [...faces, ...lines(glyphs)];
}
