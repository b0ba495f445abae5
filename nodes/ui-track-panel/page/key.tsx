import type { VNode } from "vue";
import { BASIC_ASPECTS } from "../../../lib/layout/interlocking/aspects";
import { ASPECTS } from "../../../lib/layout/values";
import { disc, track } from "./symbols";
import type { Things } from "./things";

const TRACKS = { clear: "Block clear", route: "Route set", occupied: "Occupied", unknown: "Unknown" } as const;
const BLADES = { locked: "Locked", moving: "Moving", unknown: "Position unknown" };

const sentenceCase = (aspect: string): string => aspect.charAt(0).toUpperCase() + aspect.slice(1).replace("-", " ");

export function Key({ things }: { readonly things: Things }): VNode {
  const aspects = ASPECTS.filter((aspect) => BASIC_ASPECTS.includes(aspect) || things.aspects.has(aspect));
  const entry = (text: string, symbol: VNode, width = 0.5): VNode => (
    <li>
      <svg viewBox={`${-width / 2} -.25 ${width} .5`} aria-hidden="true">
        {symbol}
      </svg>
      {text}
    </li>
  );
  return (
    <ul class="key" aria-label="Key">
      {Object.entries(TRACKS).map(([look, text]) => entry(text, track("M-.5 0H.5", look as keyof typeof TRACKS), 1))}
      {Object.entries(BLADES).map(([state, text]) => entry(text, disc("blades", state, [0, 0])))}
      {[...aspects, "held"].map((aspect) => entry(sentenceCase(aspect), disc("head", aspect, [0, 0])))}
    </ul>
  );
}
