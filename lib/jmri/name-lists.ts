/** The things in a roster, a list of LCC event names, or a table that was saved as CSV. */
import { each, type Steps } from "../core/files/steps";
import type { XmlElement } from "../core/xml";
import { ADDRESS_RANGES, asJmriEventId } from "../names/entry";
import type { ImportedNames } from "../names/imported-names";
import { withValues, type Beans } from "./beans";
import { property, rowsOf } from "./file";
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
  return each(readRoster(root), ({ name, address = -1, functions, momentary, isAccessory }) => {
    if (isAccessory || !Number.isInteger(address) || address < 1 || address > ADDRESS_RANGES.locomotive.max) {
      beans.report.count("Roster entries left out, which are no locomotive with a DCC address", name);
    } else if (taken.has(address)) {
      beans.report.count("Locomotives left out, which have the address of an earlier one", name);
    } else {
      taken.add(address);
      const locomotive = beans.add("locomotive", name || String(address), name);
      Object.assign(locomotive, { on: "loconet", address }, withValues({ functions, momentary }));
    }
  });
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
  for (const { system, entries } of groups) {
    yield* each(entries, (entry) => {
      const { kind, name, invertedInJmri } = entry;
      const target = "event" in entry ? `${entry.event};${entry.offEvent ?? ""}` : String(entry.address);
      if (kind === "event" || target.endsWith(";")) beans.report.count(SINGLE_EVENTS, name);
      else if (kind === "locomotive")
        Object.assign(beans.add(kind, name, name), { on: "loconet", address: Number(target) });
      else
        Object.assign(
          addWired(beans, kind, `${system}${letterOf(kind)}${target}`, name),
          withValues({ inverted: invertedInJmri }),
        );
    });
  }
}
