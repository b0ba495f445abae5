/** Which of the aspects in JMRI's signal systems stand for ours. */
import { ASPECTS, type Aspect } from "../../layout/values";

/** In lower case, and with spaces for hyphens. Where a mast has several, the earlier wins. */
const NAMES: Readonly<Record<Aspect, readonly string[]>> = {
  stop: [
    ...["stop", "stop signal", "danger", "on", "red", "home signal red", "hp0", "hp00", "sh0", "halt", "stůj"],
    ...["posun zakázán", "stop and proceed", "stop and proceed signal", "vr0"],
  ],
  "diverging-approach": [
    ...[
      "diverging approach",
      "diverging to stop",
      "medium approach",
      "medium to stop",
      "slow approach",
      "slow to stop",
    ],
    ...["hp2+vr0", "rychlost 40 a výstraha", "restricting", "restricting signal"],
  ],
  approach: ["approach", "caution", "yellow", "clear to stop", "approach signal yellow", "hp1+vr0", "výstraha"],
  "diverging-clear": [
    ...["diverging clear", "diverging to clear", "medium clear", "medium to clear", "slow clear", "slow to clear"],
    ...["hp2+vr1", "hp2", "rychlost 40 a volno"],
  ],
  "advance-approach": [
    ...["advance approach", "advanced approach", "preliminary caution", "advance clear to stop", "flashing yellow"],
  ],
  clear: [
    ...["clear", "clear signal", "proceed", "off", "green", "block signal green", "hp1+vr1", "hp1", "sh1", "vr1"],
    ...["volno", "posun dovolen"],
  ],
};

export interface MatchedAspects<Output> {
  /** There are none unless stop is among them. */
  readonly aspects: Map<Aspect, Output>;
  /** The names of the aspects that the mast will never show. */
  readonly unmatched: string[];
}

/** @param outputs every aspect of the mast's type. One that is disabled or not wired has no output. */
export function matchAspects<Output>(outputs: ReadonlyMap<string, Output | undefined>): MatchedAspects<Output> {
  const byName = new Map([...outputs].map(([name, output]) => [plain(name), output]));
  const aspects = new Map<Aspect, Output>();
  const used = new Set(["unlit", "not lit", "dark", "held"]);
  for (const aspect of ASPECTS) {
    const name = NAMES[aspect].find((candidate) => byName.get(candidate) !== undefined) ?? "";
    const output = byName.get(name);
    if (output === undefined) continue;
    aspects.set(aspect, output);
    used.add(name);
  }
  // A type with no warning aspect, such as a semaphore home signal, is clear whatever the next signal shows.
  const canWarn = NAMES.approach.some((name) => byName.has(name));
  const warning = aspects.get("approach") ?? aspects.get(canWarn ? "diverging-approach" : "clear");
  if (warning !== undefined) aspects.set("approach", warning);
  if (!aspects.has("stop")) aspects.clear();
  const unmatched = [...outputs].filter(([name, output]) => output !== undefined && !used.has(plain(name)));
  return { aspects, unmatched: unmatched.map(([name]) => name) };
}

function plain(name: string): string {
  return name.normalize("NFC").toLowerCase().replaceAll("-", " ");
}
