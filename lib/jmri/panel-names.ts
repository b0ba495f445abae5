import { show, SignalboxError } from "../core/errors";
import type { Steps } from "../core/files/steps";
import { childOf, readXml, type XmlElement } from "../core/xml";
import { NameCollector, type ImportedNames } from "../names/imported-names";
import { asSystemName, type SystemName } from "./system-name";

const TABLES = new Map([
  ["sensors", "sensor"],
  ["turnouts", "turnout"],
  ["lights", "light"],
]);
const NAME_ELEMENTS = ["systemName", "userName"];
/** Far more than any name has. */
const MAX_TEXT = 1000;

/** Takes the user names from the tables of a panel file. Panels and logic only refer to those, and are passed over. */
export function* readJmriPanel(text: string, maxBytes: number): Steps<ImportedNames> {
  const names = new NameCollector();
  const foreign: string[] = [];
  const inverted: string[] = [];
  const addBean = (bean: XmlElement): void => {
    const name = property(bean, "userName");
    if (name === "") return;
    const systemName = property(bean, "systemName");
    const parsed = asSystemName(systemName);
    if (!parsed || !isOnOurBuses(parsed, bean.parent?.attributes.class ?? "")) {
      foreign.push(systemName);
      return;
    }
    const invertedInJmri = bean.attributes.inverted === "true";
    if (invertedInJmri) inverted.push(name);
    names.add(show(systemName), { kind: bean.name, name, invertedInJmri, ...parsed.target }, parsed.system);
  };
  const take = (element: XmlElement): boolean => {
    if (isBean(element)) addBean(element);
    // Only a bean's two names are kept until the bean ends.
    return !(isBean(element.parent) && NAME_ELEMENTS.includes(element.name) && !childOf(element.parent, element.name));
  };
  const root = yield* readXml("The panel file", text, maxBytes, take, MAX_TEXT);
  if (root.name !== "layout-config") {
    throw new SignalboxError(
      "bad-file",
      `This XML file holds ${show(root.name)}, not a JMRI panel: in PanelPro, store all table content and panels`,
    );
  }
  if (foreign.length > 0) names.note(`Left out, with no LocoNet address or LCC event: ${sample(foreign)}`);
  if (inverted.length > 0) names.note(`Inverted in JMRI, but shown here as the bus reports them: ${sample(inverted)}`);
  return names.result();
}

/** JMRI's word for one row of a table. Tables lie directly under the root. */
function isBean(element: XmlElement | undefined): boolean {
  const table = element?.parent;
  return table?.parent !== undefined && !table.parent.parent && TABLES.get(table.name) === element?.name;
}

/** Users can give a connection any letter. So the letter counts only if the table's Java class names no hardware. */
function isOnOurBuses({ system, target }: SystemName, manager: string): boolean {
  const hardware = /\.jmrix\.(\w+)\./.exec(manager)?.[1];
  if ("event" in target) return hardware === undefined || hardware === "openlcb";
  return hardware === undefined ? system.startsWith("L") : hardware === "loconet";
}

/** Older files keep these in attributes, newer ones in elements, and some in both. */
function property(bean: XmlElement, name: string): string {
  return (childOf(bean, name)?.text ?? bean.attributes[name] ?? "").slice(0, MAX_TEXT).trim();
}

function sample(items: readonly string[]): string {
  const shown = items.slice(0, 3).map(show).join(", ");
  return items.length > 3 ? `${shown} and ${items.length - 3} more` : shown;
}
