import { show } from "../core/errors";
import { each, type Steps } from "../core/files/steps";
import { childOf, type XmlElement } from "../core/xml";
import { NameCollector, type ImportedNames } from "../names/imported-names";
import { isYes, property, readJmriFile } from "./file";
import { readRoster } from "./roster";
import { asSystemName, busOf } from "./system-name";

const TABLES = new Map([
  ["sensors", "sensor"],
  ["turnouts", "turnout"],
  ["lights", "light"],
]);
/** What is kept of a row, until it ends. */
const NAME_ELEMENTS = ["systemName", "userName", "eventID", "name"];

/**
 * Takes the user names from the tables of a panel file, or the names in a roster or a file of event names. Panels and
 * logic only refer to those, and are passed over.
 */
export function* readJmriNames(text: string): Steps<ImportedNames> {
  const names = new NameCollector();
  const foreign: string[] = [];
  const inverted: string[] = [];
  const addBean = (bean: XmlElement): void => {
    const name = property(bean, "userName");
    if (name === "") return;
    const systemName = property(bean, "systemName");
    const parsed = asSystemName(systemName);
    if (!parsed || !busOf(parsed, bean.parent?.attributes.class)) {
      foreign.push(systemName);
      return;
    }
    const invertedInJmri = isYes(bean, "inverted");
    if (invertedInJmri) inverted.push(name);
    names.add(show(systemName), { kind: bean.name, name, invertedInJmri, ...parsed.target }, parsed.system);
  };
  const take = (element: XmlElement): boolean => {
    const { parent } = element;
    if (isBean(element)) addBean(element);
    if (isEventName(element)) {
      const [name, event] = [property(element, "name"), property(element, "eventID")];
      names.add(show(event), { kind: "event", name, event });
    }
    if (isInRoster(element)) return false;
    return !(
      (isBean(parent) || isEventName(parent)) &&
      NAME_ELEMENTS.includes(element.name) &&
      !childOf(parent, element.name)
    );
  };
  yield* each(readRoster(yield* readJmriFile(text, take)), ({ name, address, isAccessory, mismatch }) => {
    if (isAccessory) names.note(`${show(name)} was left out. It is no locomotive`);
    else if (mismatch) names.note(`${show(name)} was left out. It has ${mismatch}`);
    else names.add(show(name), { kind: "locomotive", name, address });
  });
  if (foreign.length > 0) names.note(`Left out, with no LocoNet address or LCC event: ${sample(foreign)}`);
  if (inverted.length > 0) names.note(`Inverted in JMRI, but shown here as the bus reports them: ${sample(inverted)}`);
  return names.result();
}

/** JMRI's word for one row of a table. Tables lie directly under the root. */
function isBean(element: XmlElement | undefined): boolean {
  const table = element?.parent;
  return table?.parent !== undefined && !table.parent.parent && TABLES.get(table.name) === element?.name;
}

function isEventName(element: XmlElement | undefined): boolean {
  return element?.name === "entry" && element.parent?.parent?.name === "eventNameStore";
}

function isInRoster({ name, parent }: XmlElement): boolean {
  if (name === "roster" || name === "locomotive") return true;
  return name === "locoaddress" || parent?.name === "locoaddress";
}

function sample(items: readonly string[]): string {
  const shown = items.slice(0, 3).map(show).join(", ");
  return items.length > 3 ? `${shown} and ${items.length - 3} more` : shown;
}
