import { FINDING_KINDS, type Finding } from "../report";

const MAX_FINDINGS = 200;

/** What a rehearsal has found. The same thing in the same place is told once, and counted. */
export class Findings {
  readonly #found = new Map<string, Finding>();

  get list(): Finding[] {
    const rank = ({ kind }: Finding): number => FINDING_KINDS.indexOf(kind);
    const inOrder = [...this.#found.values()].sort(
      (one, other) => rank(one) - rank(other) || one.second - other.second,
    );
    return inOrder.slice(0, MAX_FINDINGS);
  }

  add(finding: Omit<Finding, "times">, key = finding.text): void {
    const first = this.#found.get(key);
    const repeats = finding.kind === "accident" || finding.kind === "detection";
    this.#found.set(key, first ? { ...first, times: first.times + Number(repeats) } : { ...finding, times: 1 });
  }
}

/** Ends the words with one full stop. */
export function sentence(words: string): string {
  return `${words.charAt(0).toUpperCase()}${words.slice(1).replace(/\.$/, "")}.`;
}

export function listed(names: readonly string[]): string {
  return names.length < 2 ? names.join("") : `${names.slice(0, -1).join(", ")} and ${names.at(-1) ?? ""}`;
}
