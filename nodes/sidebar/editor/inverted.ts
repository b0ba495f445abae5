import { nameKey, type NameEntry } from "../../../lib/names/entry";
import { element, text } from "./parts";

const NAMES_SHOWN = 10;

/** Says which things JMRI reads the other way round, since a flow that forgets it throws a turnout the wrong way. */
export class InvertedWarning {
  readonly root = element("div", "signalbox-hint signalbox-warning").attr({ role: "alert" });

  show(entries: readonly NameEntry[]): void {
    const names = entries.filter(({ invertedInJmri }) => invertedInJmri).map(({ name }) => name);
    const listed = names.length > NAMES_SHOWN ? [...names.slice(0, NAMES_SHOWN), "…"] : names;
    this.root.text(names.length > 0 ? `${text("inverted")} ${listed.join(", ")}` : "");
  }
}

/** Whether a field's text stands for this entry: by its name, its event, or its address alone or in a list. */
export function mentions(value: string, entry: NameEntry): boolean {
  return [value, ...value.split(/[,;]/)].map(nameKey).some((part) => {
    if (part === nameKey(entry.name)) return true;
    if ("event" in entry) return [entry.event, entry.offEvent].includes(part.toUpperCase());
    const [, first, last = first] = /^(\d+)(?: ?[–-] ?(\d+))?$/.exec(part) ?? [];
    return entry.address >= Number(first) && entry.address <= Number(last);
  });
}
