import { nameKey, type NameEntry } from "../../../../lib/names/entry";
import { element } from "../../editor/elements";
import { translate } from "../../editor/strings";

const NAMES_SHOWN = 10;

/** Lists the names that are inverted in JMRI or in a layout. Wire-level nodes do not invert, so a flow could go wrong. */
export class InvertedWarning {
  readonly root = element("div", "signalbox-hint signalbox-warning").attr({ role: "alert" });

  show(entries: readonly NameEntry[]): void {
    const warnings = (["invertedInJmri", "invertedInLayout"] as const).flatMap((mark) => {
      const names = entries.filter((entry) => entry[mark]).map(({ name }) => name);
      const listed = names.length > NAMES_SHOWN ? [...names.slice(0, NAMES_SHOWN), "…"] : names;
      return names.length > 0 ? `${translate(`bus.${mark}`)} ${listed.join(", ")}` : [];
    });
    this.root.text(warnings.join(". "));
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
