import { VALUE_READERS } from "../../../../lib/layout/read-value";
import { ASPECTS, type ThingKind } from "../../../../lib/layout/values";
import { translateFirst } from "../../../common/editor/strings";
import type { ListedThing } from "./thing-list";
import type { ValueChoice } from "./thing-picker";

const VALUES: Readonly<Record<ThingKind, readonly unknown[]>> = {
  sensor: [true, false],
  turnout: ["thrown", "closed", "moving"],
  light: [true, false],
  power: ["on", "off", "idle"],
  route: [true, false],
  signal: ASPECTS,
  locomotive: [],
};

export function valueName(kind: string, value: unknown): string {
  return translateFirst([`layout.values.${kind}.${String(value)}`]) ?? String(value);
}

/** The values that a thing can have, and which of them `is` means. One that is none of them is added, and so kept. */
export function valueChoices(
  { kind }: ListedThing,
  is: unknown,
  usual = VALUES[kind],
): { choices: ValueChoice[]; chosen: unknown } {
  let chosen = is ?? usual[0];
  try {
    chosen = VALUE_READERS[kind]("value", chosen);
  } catch {
    // It is "moving", or a wrong value, which the form explains.
  }
  const values = usual.includes(chosen) ? usual : [...usual, chosen];
  return { choices: values.map((value) => [value, valueName(kind, value)]), chosen };
}
