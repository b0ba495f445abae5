import { printable, show, SignalboxError } from "../../core/errors";
import { childOf, type XmlElement } from "../../core/xml";

export function badCdi(problem: string): SignalboxError {
  return new SignalboxError("bad-file", `The CDI ${problem}`);
}

/** Text as one line, since makers wrap and indent it freely. */
export function oneLine(text: string): string {
  return printable(text).replace(/\s+/g, " ");
}

export function textOf(parent: XmlElement | undefined, name: string): string {
  return oneLine(childOf(parent, name)?.text ?? "").trim();
}

/** What JMRI calls it in a backup: its name with all its white space, or else its place, as in `seg5` or `child3`. */
export function jmriNameOf(element: XmlElement): string {
  const name = childOf(element, "name")?.text ?? "";
  return name.trim() === "" ? `${element.name === "segment" ? "seg" : "child"}${element.index}` : name;
}

/** `<int> "Delay"` */
export function describeElement(element: XmlElement): string {
  const name = textOf(element, "name");
  return `<${element.name.slice(0, 40)}>${name === "" ? "" : ` ${show(name)}`}`;
}

/** @param fallback is left out for an attribute that is required. */
export function wholeAttribute(element: XmlElement, attribute: string, fallback?: number): number {
  const text = element.attributes[attribute]?.trim();
  if (text === undefined) {
    if (fallback === undefined) throw badCdi(`gives ${describeElement(element)} no ${attribute}`);
    return fallback;
  }
  if (!/^[+-]?\d{1,15}$/.test(text)) {
    throw badCdi(`gives ${describeElement(element)} the ${attribute} ${show(text)}, which is not a whole number`);
  }
  return Number(text);
}
