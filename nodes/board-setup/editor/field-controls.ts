/** The input, the check and the small print that suit each kind of CDI element. */
import { asEventId } from "../../../lib/openlcb/ids";
import { translate } from "../../common/editor/strings";
import {
  checkboxControl,
  choiceControl,
  numberControl,
  radioControl,
  textControl,
} from "../../common/setup/editor/controls";
import type { Control } from "../../common/setup/editor/controls";
import type { FormField } from "../form";

/** A longer text may have several lines, which a plain box would join. */
const ONE_LINE_BYTES = 64;
/** What a float without limits can hold is of no interest. */
const WORTH_STATING = 1e10;

export function controlFor({ type, size, range, choices, hints = [] }: FormField): Control {
  if (choices) {
    const [[off] = [""], [on] = [""]] = choices;
    if (hints.includes("checkbox") && choices.length === 2) return checkboxControl(off, on);
    return hints.includes("radiobutton") ? radioControl(choices) : choiceControl(choices);
  }
  if (!range) return textControl({ lines: size > ONE_LINE_BYTES ? 4 : 1 });
  const options = { slider: hints.includes("slider"), step: type === "float" ? "any" : "1" };
  return numberControl(Number(range[0]), Number(range[1]), options);
}

/** Throws if the board's CDI does not allow the value. The server checks it again. */
export function checkValue({ type, size, range, choices }: FormField, value: string): void {
  const refuse = (key: string, values = {}): never => {
    throw new Error(translate(`board-setup.allowed.${key}`, values));
  };
  if (choices) {
    if (!choices.some(([stored]) => stored === value)) refuse("choice");
  } else if (range) {
    const [min, max] = range;
    const isNumber = type === "int" ? /^-?\d+$/.test(value) : value !== "";
    if (!isNumber || Number(value) < Number(min) || Number(value) > Number(max)) refuse(type, { min, max });
  } else if (type === "eventid") {
    if (asEventId(value) === undefined) refuse("event");
  } else {
    const extra = new TextEncoder().encode(value).length - (size - 1);
    if (extra > 0) refuse("text", { max: size - 1, extra });
  }
}

export function smallPrint({ description, range, choices, default: standard }: FormField): string {
  const limits = !choices && range && Number(range[1]) < WORTH_STATING;
  const value = choices?.find(([stored]) => stored === standard)?.[1] ?? standard;
  return [
    description.replace(/\.$/, ""),
    limits && translate("board-setup.range", { min: range[0], max: range[1] }),
    value !== undefined && translate("board-setup.default", { value }),
  ]
    .filter(Boolean)
    .join(" · ");
}
