/** Which of the aspects in JMRI's signal systems stand for ours. */
import { ownValue } from "../../core/values";
import { ASPECTS, type Aspect } from "../../layout/values";
import type { ImportAnswers, ImportQuestions } from "../questions";

/** In lower case, and with spaces for hyphens. Where a mast has several, the earlier wins. */
const NAMES: Readonly<Record<Aspect, readonly string[]>> = {
  stop: [
    ...["stop", "stop signal", "danger", "on", "red", "home signal red", "hp0", "hp00", "sh0", "halt", "stůj"],
    ...["posun zakázán", "stop and proceed", "stop and proceed signal", "vr0"],
  ],
  restricting: ["restricting", "restricting signal"],
  "diverging-approach": [
    ...[
      "diverging approach",
      "diverging to stop",
      "medium approach",
      "medium to stop",
      "slow approach",
      "slow to stop",
    ],
    ...["hp2+vr0", "rychlost 40 a výstraha"],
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

/** These are no aspects, though JMRI lists them as such. */
const NEVER_SHOWN = ["unlit", "not lit", "dark", "held"];
/** A real signal system has up to about 50. */
const MAX_ASKED = { systems: 20, names: 200 };

export interface MatchedAspects<Output> {
  /** There are none unless stop is among them. */
  readonly aspects: Map<Aspect, Output>;
  /** JMRI's name for each. */
  readonly names: Map<Aspect, string>;
  /** The names of the aspects that the mast will never show. */
  readonly unmatched: string[];
}

/** What the aspects of a file's signal systems mean: what the user has answered, or else what their names suggest. */
export class SignalSystems {
  readonly #answers: ImportAnswers["aspects"];
  readonly #met = new Map<string, { readonly names: Set<string>; isNeeded: boolean }>();

  constructor(answers: ImportAnswers["aspects"]) {
    this.#answers = answers;
  }

  get questions(): ImportQuestions["aspects"] {
    return [...this.#met].slice(0, MAX_ASKED.systems).map(([system, { names, isNeeded }]) => {
      const meanings = [...names]
        .slice(0, MAX_ASKED.names)
        .map((name) => [name, this.meaningOf(system, name)] as const);
      return { system, meanings: Object.fromEntries(meanings), isNeeded };
    });
  }

  meaningOf(system: string, name: string): Aspect | "" {
    const answer = ownValue(ownValue(this.#answers, system), name);
    return answer ?? ASPECTS.find((aspect) => NAMES[aspect].includes(plain(name))) ?? "";
  }

  /** @param outputs every aspect of the mast's type. A disabled or unwired aspect has no output. */
  match<Output>(system: string, outputs: ReadonlyMap<string, Output | undefined>): MatchedAspects<Output> {
    const wired = [...outputs.keys()].filter((name) => outputs.get(name) !== undefined && isAspect(name));
    const names = new Map<Aspect, string>();
    for (const aspect of ASPECTS) {
      const rank = (name: string): number => NAMES[aspect].indexOf(plain(name));
      const [name] = wired
        .filter((one) => this.meaningOf(system, one) === aspect)
        .sort((one, other) => rank(one) - rank(other));
      if (name !== undefined) names.set(aspect, name);
    }
    const standIn = (lacking: Aspect, other: Aspect): void => {
      const name = names.get(lacking) ?? names.get(other);
      if (name !== undefined) names.set(lacking, name);
    };
    // A type with no warning aspect, such as a semaphore home signal, shows the same whatever the next signal shows.
    const canWarn = [...outputs.keys()].some((name) => this.meaningOf(system, name) === "approach");
    standIn("approach", canWarn ? "diverging-approach" : "clear");
    if (!canWarn) standIn("diverging-approach", "diverging-clear");
    if (!names.has("stop")) names.clear();

    const met = this.#met.get(system) ?? { names: new Set(), isNeeded: false };
    for (const name of wired) met.names.add(name);
    met.isNeeded ||= names.size < Math.min(2, wired.length);
    if (wired.length > 0) this.#met.set(system, met);
    return {
      aspects: new Map([...names].map(([aspect, name]) => [aspect, outputs.get(name) as Output])),
      names,
      unmatched: wired.filter((name) => ![...names.values()].includes(name)),
    };
  }
}

export function isAspect(name: string): boolean {
  return !NEVER_SHOWN.includes(plain(name));
}

/** The names that are not simply our own words, as a signal saves them. */
export function ownNames(names: ReadonlyMap<Aspect, string>): Record<string, string> {
  return Object.fromEntries([...names].filter(([aspect, name]) => plain(aspect) !== plain(name)));
}

function plain(name: string): string {
  return name.normalize("NFC").toLowerCase().replaceAll("-", " ");
}
