import { show } from "../core/errors";

const EXAMPLES = 3;
/** A file names the kinds that we do not know, so it could make any number of them. */
const MAX_KINDS = 100;

/** Counts what did not come across as it was, by kind. */
export class Report {
  readonly #kinds = new Map<string, { count: number; readonly examples: string[] }>();

  /** @param kind a heading in the plural, such as "Logix left out". */
  count(kind: string, example = ""): void {
    const heading = this.#kinds.has(kind) || this.#kinds.size < MAX_KINDS ? kind : "Other entries left out";
    const tally = this.#kinds.get(heading) ?? { count: 0, examples: [] };
    this.#kinds.set(heading, tally);
    tally.count++;
    if (example !== "" && tally.examples.length < EXAMPLES) tally.examples.push(show(example));
  }

  /** One line for each kind: `Logix left out: 5 ("A", "B", "C" and 2 more)`. */
  get notes(): string[] {
    // What happens to signals matters most, and above all to those on the railroad.
    const rank = (kind: string): number => (kind.startsWith("Real signals ") ? 0 : kind.startsWith("Signals ") ? 1 : 2);
    return [...this.#kinds]
      .sort(([one], [other]) => rank(one) - rank(other))
      .map(([kind, { count, examples }]) => {
        const more = count > examples.length ? ` and ${count - examples.length} more` : "";
        return `${kind}: ${count}${examples.length > 0 ? ` (${examples.join(", ")}${more})` : ""}`;
      });
  }
}
