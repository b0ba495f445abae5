/** The symbols of the panel, which the key shows too. Each state has a shape of its own, as well as a colour. */
import type { VNode } from "vue";
import type { Point } from "../../../lib/layout/plans/plan";
import { SIZES } from "../../../lib/layout/plans/shapes";

/** `plain` track has no detector, and `aside` is the leg of a turnout that is not set. */
export type TrackLook = "clear" | "route" | "occupied" | "unknown" | "plain" | "aside";

/** In hundredths of a square, around the middle of the symbol. Aspects are the bars of a position-light signal. */
const GLYPHS: Readonly<Record<string, string>> = {
  stop: "M-12 0H12",
  approach: "M-9 9L9-9",
  clear: "M0-12V12",
  "advance-approach": "M-12 3L3-12M-3 12L12-3",
  "diverging-approach": "M-9 9L9-9M0 0L9 9",
  "diverging-clear": "M-3-12V12M-3 3L10-5",
  held: "M-12-5H12M-12 6H12",
  unknown: "M-7-6a7 7 0 1 1 10 6q-3 1-3 4M0 12v.1",
  moving: "M-8-10H8L-8 10H8Z",
  locked: "M-8 1H8V9H-8ZM-8 5H8M-6 0V-6a6 6 0 0 1 12 0V0",
  on: "M-11 1L-3 9L11-8",
};
const RADII = { head: SIZES.headRadius, blades: 0.21, switch: SIZES.buttonRadius };

export function track(path: string, look: TrackLook): VNode {
  return <path class={`rail ${look}`} d={path} />;
}

/** A disc with the glyph of its state: a signal's `head`, a turnout's `blades`, or a `switch` for any other thing. */
export function disc(kind: keyof typeof RADII, state: string, [x, y]: Point, label?: string): VNode {
  const glyph = GLYPHS[state];
  return (
    <g class={`disc ${kind} ${state}`} transform={`translate(${x} ${y})scale(.01)`} role="img" aria-label={label}>
      <circle r={kind === "blades" && !glyph ? 13 : RADII[kind] * 100} />
      {glyph && <path d={glyph} />}
    </g>
  );
}

/** Browsers space letters badly at a font size below 1, so text is drawn large and scaled down. */
export function words(text: string, [x, y]: Point): VNode {
  return (
    <text transform={`translate(${x} ${y})scale(.01)`} font-size={SIZES.fontSize * 100}>
      {text}
    </text>
  );
}
