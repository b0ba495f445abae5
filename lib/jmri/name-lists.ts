/** The things in a roster, a list of LCC event names, or a table that was saved as CSV. */
import { LAST_FUNCTION } from "../core/dcc/functions";
import { SignalboxError } from "../core/errors";
import { each, type Steps } from "../core/files/steps";
import type { XmlElement } from "../core/xml";
import { ADDRESS_RANGES, asJmriEventId } from "../names/entry";
import type { ImportedNames } from "../names/imported-names";
import { withValues, type Beans } from "./beans";
import { property, rowsOf } from "./file";
import { ROSTER } from "./questions";
import { readRoster } from "./roster";
import { letterOf, type WiredKind } from "./system-name";
import { addWired } from "./tables";

/** The last words of the two event names that make up one thing. */
const PAIRS: readonly (readonly [WiredKind, on: string, off: string])[] = [
  ["turnout", "thrown", "closed"],
  ["sensor", "active", "inactive"],
  ["sensor", "occupied", "unoccupied"],
  ["light", "on", "off"],
];
const SINGLE_EVENTS = "Single events left out, which you can import as names in the LCC connection's form";

export function addLocomotives(root: XmlElement, beans: Beans): Steps<void> {
  const taken = new Set<number>();
  return each(
    readRoster(root),
    ({ name, address = -1, functions, momentary, isAccessory, mismatch, hasLostFunctions }) => {
      if (mismatch && !isAccessory) {
        beans.report.count(
          `Locomotives left out, which have ${mismatch}, so that another decoder would answer here`,
          name,
        );
      } else if (isAccessory || !Number.isInteger(address) || address < 1 || address > ADDRESS_RANGES.locomotive.max) {
        beans.report.count("Roster entries left out, which are no locomotive with a DCC address", name);
      } else {
        addLocomotive(beans, taken, { name, address, ...withValues({ functions, momentary }) });
        if (hasLostFunctions) beans.report.count(`Locomotives without their functions above F${LAST_FUNCTION}`, name);
      }
    },
  );
}

function addLocomotive(
  beans: Beans,
  taken: Set<number>,
  { name, ...settings }: { name: string; address: number },
): void {
  if (taken.has(settings.address)) {
    beans.report.count("Locomotives left out, which have the address of an earlier one", name);
    return;
  }
  taken.add(settings.address);
  const locomotive = beans.add("locomotive", name || String(settings.address), name);
  Object.assign(locomotive, withValues({ on: beans.dccConnection(ROSTER, "") }), settings);
}

/** Takes in JMRI's list of event names, by which a panel file may address its LCC things. */
export function learnEventNames(root: XmlElement, beans: Beans): Steps<void> {
  if (root.name !== "eventNameStore") throw new SignalboxError("bad-file", "That is not JMRI's eventNames.xml");
  return each(rowsOf(root, "names", "entry"), (row) =>
    beans.events.set(property(row, "name"), asJmriEventId(property(row, "eventID"))),
  );
}

/** "Yard throat:Thrown" and "Yard throat:Closed" make the turnout "Yard throat". */
export function* addEventPairs(root: XmlElement, beans: Beans): Steps<void> {
  const events = new Map<string, { event: string | undefined; name: string; stem: string; state: string }>();
  yield* each(rowsOf(root, "names", "entry"), (row) => {
    const name = property(row, "name");
    const cut = Math.max(...[":", " "].map((separator) => name.lastIndexOf(separator)));
    const [stem, state] = [name.slice(0, Math.max(cut, 0)).replace(/:$/, "").trim(), name.slice(cut + 1).toLowerCase()];
    if (events.has(`${stem}/${state}`)) beans.report.count(SINGLE_EVENTS, name);
    else events.set(`${stem}/${state}`, { event: asJmriEventId(property(row, "eventID")), name, stem, state });
  });
  yield* each(events.values(), ({ name, stem, state }) => {
    const [kind, ...states] = PAIRS.find((pair) => pair.indexOf(state) > 0) ?? [];
    const [on, off] = states.map((one) => events.get(`${stem}/${one}`)?.event);
    if (!kind || !on || !off) beans.report.count(SINGLE_EVENTS, name);
    else if (state === states[0])
      addWired(beans, kind, `M${letterOf(kind)}${on};${off}`, stem.replace(new RegExp(`^${kind} `, "i"), ""));
  });
}

export function* addNames({ groups }: ImportedNames, beans: Beans): Steps<void> {
  const taken = new Set<number>();
  for (const { system, entries } of groups) {
    yield* each(entries, (entry) => {
      const { kind, name, invertedInJmri } = entry;
      const target = "event" in entry ? `${entry.event};${entry.offEvent ?? ""}` : String(entry.address);
      if (kind === "event" || target.endsWith(";")) beans.report.count(SINGLE_EVENTS, name);
      else if (kind === "locomotive") addLocomotive(beans, taken, { name, address: Number(target) });
      else
        Object.assign(
          addWired(beans, kind, `${system}${letterOf(kind)}${target}`, name),
          withValues({ inverted: invertedInJmri }),
        );
    });
  }
}
