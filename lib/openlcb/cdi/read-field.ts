import { show } from "../../core/errors";
import { childOf, elementsOf, type XmlElement } from "../../core/xml";
import { asEventId } from "../ids";
import { badCdi, describeElement, jmriNameOf, textOf, wholeAttribute } from "./elements";
import { indexChoices, type Field, type SettingType, type SettingValue } from "./model";
import { asFinite, asWhole, wholeValue } from "./numbers";

interface Rule {
  readonly type: SettingType;
  size(element: XmlElement): number;
  /** Reads a limit, a default or a map's property. */
  value?(text: string): SettingValue | undefined;
}

const BLOB_SIZE = 10;

function sized(allowed: readonly number[], fallback?: number): Rule["size"] {
  return (element) => {
    const size = wholeAttribute(element, "size", fallback);
    if (allowed.includes(size)) return size;
    throw badCdi(`gives ${describeElement(element)} the size ${size}, which is not one of ${allowed.join(", ")}`);
  };
}

function anySize(element: XmlElement): number {
  const size = wholeAttribute(element, "size");
  if (size < 1) throw badCdi(`gives ${describeElement(element)} the size ${size}`);
  return size;
}

function whole(text: string): SettingValue | undefined {
  const value = asWhole(text);
  return value === undefined ? undefined : wholeValue(value);
}

/** Schemas before 1.4 let an integer have any size, and sizes such as 3 and 6 are in use. */
const INTEGER_SIZES = [1, 2, 3, 4, 5, 6, 7, 8];

const RULES = new Map<string, Rule>([
  ["int", { type: "int", size: sized(INTEGER_SIZES, 1), value: whole }],
  ["string", { type: "string", size: anySize, value: (text) => text }],
  ["eventid", { type: "eventid", size: () => 8, value: asEventId }],
  ["float", { type: "float", size: sized([2, 4, 8], 4), value: asFinite }],
  ["action", { type: "action", size: sized([1, 2, 4, 8]), value: whole }],
  ["blob", { type: "blob", size: sized([BLOB_SIZE], BLOB_SIZE) }],
  // Obsolete: its size is in bits, and it takes up whole bytes.
  ["bit", { type: "unknown", size: (element) => Math.max(1, Math.ceil(wholeAttribute(element, "size", 1) / 8)) }],
]);

const UNKNOWN: Rule = { type: "unknown", size: anySize };

/** The field that an element describes, or nothing for one that takes up no memory, such as `<name>`. */
export function readField(element: XmlElement): Field | undefined {
  const rule = RULES.get(element.name) ?? ("size" in element.attributes ? UNKNOWN : undefined);
  if (!rule) return undefined;
  const valueIn = (parent: XmlElement, name: string): SettingValue | undefined => {
    const text = textOf(parent, name);
    if (!rule.value || (text === "" && (rule.type !== "string" || name !== "property"))) return undefined;
    const value = rule.value(text);
    if (value === undefined) throw badCdi(`gives ${describeElement(element)} the unreadable ${name} ${show(text)}`);
    return value;
  };
  const choices = new Map<SettingValue, string>();
  for (const relation of elementsOf(childOf(element, "map"), "relation")) {
    const stored = valueIn(relation, "property");
    if (stored !== undefined && !choices.has(stored)) choices.set(stored, textOf(relation, "value"));
  }
  const hints = childOf(element, "hints")?.children.map(({ name }) => name) ?? [];
  return {
    type: rule.type,
    name: textOf(element, "name") || textOf(element, "buttonText"),
    jmriName: jmriNameOf(element),
    description: textOf(element, "description"),
    size: rule.size(element),
    min: valueIn(element, "min"),
    max: valueIn(element, "max"),
    default: valueIn(element, "default"),
    choices: choices.size > 0 ? choices : undefined,
    choicesByWords: choices.size > 0 ? indexChoices(choices) : undefined,
    hints: hints.length > 0 ? hints : undefined,
    value: valueIn(element, "value"),
    warning: textOf(element, "dialogText") || undefined,
  };
}
