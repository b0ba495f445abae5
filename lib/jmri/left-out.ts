/** Counts what does not come across, such as the parts of a panel file that have no counterpart here. */
import { printable, show } from "../core/errors";
import { each, type Steps } from "../core/files/steps";
import { elementsOf, type XmlElement } from "../core/xml";
import { labelOf, property, rowsOf } from "./file";

/** These are read, or hold nothing of the layout. Conditionals are parts of a Logix. */
const NOT_LOST = new Set([
  ...["sensors", "turnouts", "lights", "routes", "blocks", "layoutblocks", "oblocks", "LayoutEditor"],
  ...["signalheads", "signalmasts", "signalelements", "signalmastlogics", "jmriversion", "conditionals"],
]);
/** Each of these is one thing, and not a table. */
const SINGLE = new Map([
  ["paneleditor", "Panel Editor pictures"],
  ["switchboardeditor", "Switchboards"],
  ["timebase", "Fast clock settings"],
  ["xi:include", "Included files"],
]);
const TABLES = new Map([
  ["logixs", "Logix"],
  ["LogixNGs", "LogixNG"],
  ["memories", "Memories"],
  ["reporters", "Reporters"],
  ["sections", "Sections"],
  ["transits", "Transits"],
  ["warrants", "Warrants"],
  ["signalgroups", "Signal groups"],
  ["entryexitpairs", "Panels' entry-exit pairs"],
  ["meters", "Meters"],
  ["audio", "Sounds"],
]);
const RUN_SCRIPT = "16";
const JYTHON_COMMAND = "30";

export function* countLeftOut(root: XmlElement, report: Report): Steps<void> {
  for (const part of root.children) {
    const single = SINGLE.get(part.name);
    if (single) report.count(`${single} left out`, labelOf(part));
    if (single || NOT_LOST.has(part.name) || (part.name.startsWith("LogixNG") && !TABLES.has(part.name))) continue;
    const kind = TABLES.get(part.name) ?? `Entries of ${printable(part.name.slice(0, 50))}`;
    // JMRI makes the memories of its clock by itself, and LogixNG lists its threads among its rows.
    const rows = part.children.filter(
      (row) => row.name !== "Thread" && !/^IM(?:CURRENTTIME|RATEFACTOR)$/.test(property(row, "systemName")),
    );
    yield* each(rows, (row) => report.count(`${kind} left out`, labelOf(row)));
  }
  yield* each(rowsOf(root, "conditionals", "conditional"), (conditional) => {
    for (const { attributes } of elementsOf(conditional, "conditionalAction")) {
      if ([RUN_SCRIPT, JYTHON_COMMAND].includes(attributes.type ?? ""))
        report.count("Scripts of Logix left out", attributes.string);
    }
  });
}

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
