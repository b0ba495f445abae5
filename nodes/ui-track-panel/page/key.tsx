import type { VNode } from "vue";
import { BASIC_ASPECTS } from "../../../lib/layout/interlocking/aspects";
import { ASPECTS } from "../../../lib/layout/values";
import { discs, IN_HUNDREDTHS, lines, type Disc } from "./symbols";
import type { Things } from "./things";

const TRACKS = {
  clear: "Block clear",
  route: "Route set",
  occupied: "Occupied",
  held: "Held, though quiet",
  unknown: "Unknown",
} as const;
const BLADES = { locked: "Locked", moving: "Moving", unknown: "Position unknown" };

const sentenceCase = (aspect: string): string => aspect.charAt(0).toUpperCase() + aspect.slice(1).replace("-", " ");

function disc(kind: Disc["kind"], state: string): VNode {
  return <g transform={IN_HUNDREDTHS}>{discs([{ kind, state, at: [0, 0] }])}</g>;
}

export function Key({ things }: { readonly things: Things }): VNode {
  const usual: readonly string[] = BASIC_ASPECTS;
  const aspects = [...ASPECTS, "shunt"].filter((aspect) => usual.includes(aspect) || things.aspects.has(aspect));
  const entry = (text: string, symbol: VNode, width = 0.5): VNode => (
    <li>
      <svg viewBox={`${-width / 2} -.25 ${width} .5`} aria-hidden="true">
        {symbol}
      </svg>
      {text}
    </li>
  );
  return (
    <details>
      <summary>Key</summary>
      <ul class="key" aria-label="Key">
        {Object.entries(TRACKS).map(([look, text]) => entry(text, <g>{lines([[`rail ${look}`, "M-.5 0H.5"]])}</g>, 1))}
        {Object.entries(BLADES).map(([state, text]) => entry(text, disc("blades", state)))}
        {[...aspects, "held"].map((aspect) => entry(sentenceCase(aspect), disc("head", aspect)))}
        {things.aspects.has("distant") && entry("Distant signal", disc("distant", "approach"))}
      </ul>
    </details>
  );
}
