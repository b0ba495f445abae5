import { show, SignalboxError } from "../../core/errors";
import { elementsOf, type XmlElement } from "../../core/xml";
import { NameCollector, type ImportedNames } from "./collector";
import { asSystemName, type SystemName } from "./system-name";

const TABLES = new Map([
  ["sensors", "sensor"],
  ["turnouts", "turnout"],
  ["lights", "light"],
]);

/** Takes the user names from the tables of a panel file. Panels and logic only refer to those, and are passed over. */
export function readJmriPanel(root: XmlElement): ImportedNames {
  if (root.name !== "layout-config") {
    throw new SignalboxError(
      "bad-file",
      `This XML file holds ${show(root.name)}, not a JMRI panel: in PanelPro, store all table content and panels`,
    );
  }
  const names = new NameCollector();
  const foreign: string[] = [];
  const inverted: string[] = [];
  for (const table of elementsOf(root)) {
    for (const bean of elementsOf(table, TABLES.get(table.name) ?? "")) {
      const name = property(bean, "userName");
      if (name === "") continue;
      const systemName = property(bean, "systemName");
      const parsed = asSystemName(systemName);
      if (!parsed || !isOnOurBuses(parsed, table.attributes.class ?? "")) {
        foreign.push(systemName);
        continue;
      }
      const invertedInJmri = bean.attributes.inverted === "true";
      if (invertedInJmri) inverted.push(name);
      names.add(show(systemName), { kind: bean.name, name, invertedInJmri, ...parsed.target }, parsed.system);
    }
  }
  if (foreign.length > 0) names.note(`Left out, with no LocoNet address or LCC event: ${sample(foreign)}`);
  if (inverted.length > 0) names.note(`Inverted in JMRI, but shown here as the bus reports them: ${sample(inverted)}`);
  return names.result();
}

/** A user may give any connection any letter, so the table's Java class decides where it names a kind of hardware. */
function isOnOurBuses({ system, target }: SystemName, manager: string): boolean {
  const hardware = /\.jmrix\.(\w+)\./.exec(manager)?.[1];
  if ("event" in target) return hardware === undefined || hardware === "openlcb";
  return hardware === undefined ? system.startsWith("L") : hardware === "loconet";
}

/** Older files keep these in attributes, newer ones in elements, and some in both. */
function property(bean: XmlElement, name: string): string {
  return (elementsOf(bean, name)[0]?.text ?? bean.attributes[name] ?? "").trim();
}

function sample(items: readonly string[]): string {
  const shown = items.slice(0, 3).map(show).join(", ");
  return items.length > 3 ? `${shown} and ${items.length - 3} more` : shown;
}
