import { KINDS } from "../../../../lib/layout/kinds";
import { translateFirst } from "../../../common/editor/strings";
import type { ListedThing } from "./thing-list";
import type { ValueChoice } from "./thing-picker";

export function valueName(kind: string, value: unknown): string {
  return translateFirst([`layout.values.${kind}.${String(value)}`]) ?? String(value);
}

/** The values that a thing can have, and which of them `is` means. One that is none of them is added, and so kept. */
export function valueChoices(
  { kind }: ListedThing,
  is: unknown,
  usual: readonly unknown[] = [...KINDS[kind].values, ...(kind === "turnout" ? ["moving"] : [])],
): { choices: ValueChoice[]; chosen: unknown } {
  let chosen = is ?? usual[0];
  try {
    chosen = KINDS[kind].readValue("value", chosen);
  } catch {
    // It is "moving", or a wrong value, which the form explains.
  }
  const values = usual.includes(chosen) ? usual : [...usual, chosen];
  return { choices: values.map((value) => [value, valueName(kind, value)]), chosen };
}
