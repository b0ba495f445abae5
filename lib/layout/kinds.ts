/** What the forms, the drivers and the spreadsheets know of each kind of thing. The editor runs this file too. */
import { badInput } from "../core/errors";
import { readChoice, readOnOff, STATE_WORDS } from "../core/values";
import { readLevel, readPosition, readPower } from "./read-value";
import { ASPECTS, THING_KINDS, type Setting, type ThingKind } from "./values";

interface KindDescription {
  /** The values that a thing can rest at, in the order that the forms offer them. */
  readonly values: readonly Setting[];
  /** Reads a value as a person or a flow gives it. */
  readonly readValue: (what: string, value: unknown) => Setting;
  /** The words for true and false, if not on and off. */
  readonly words?: { readonly on: string; readonly off: string };
  /** The first value of a virtual thing. Without one, a virtual thing's value is not remembered. */
  readonly startsAs?: Setting;
  /** The settings of one that is made in the editor, where they differ from what a saved one means by leaving them out. */
  readonly newSettings?: Readonly<Record<string, unknown>>;
  /** Someone can operate such a thing on the railroad, so Learn can find it. */
  readonly isLearnable?: true;
  /** A flow mostly listens to such a thing, and seldom commands it. */
  readonly isInput?: true;
  readonly isOnNoBus?: true;
  /** Its settings can name other things, which `referencesOf` lists. */
  readonly refersToOthers?: true;
}

const ON_OFF = [true, false];

export const KINDS: Readonly<Record<ThingKind, KindDescription>> = {
  sensor: {
    values: ON_OFF,
    readValue: readOnOff,
    words: STATE_WORDS.sensor,
    startsAs: false,
    newSettings: { detects: "track" },
    isLearnable: true,
    isInput: true,
    refersToOthers: true,
  },
  turnout: {
    values: ["thrown", "closed"],
    readValue: readPosition,
    startsAs: "closed",
    isLearnable: true,
    refersToOthers: true,
  },
  light: { values: ON_OFF, readValue: readLevel, startsAs: false, isLearnable: true },
  power: { values: ["on", "off", "idle"], readValue: readPower, startsAs: "off" },
  route: {
    values: ON_OFF,
    readValue: readOnOff,
    words: { on: "set", off: "not set" },
    isOnNoBus: true,
    refersToOthers: true,
  },
  signal: {
    values: ASPECTS,
    readValue: (what, value) => readChoice(what, value, ASPECTS),
    isInput: true,
    refersToOthers: true,
  },
  locomotive: {
    values: [],
    readValue(what, value) {
      throw badInput(what, value, "another kind of thing, since a locomotive has no single value");
    },
    isLearnable: true,
    refersToOthers: true,
  },
};

/** Every kind, with these in front. */
export function kindsStartingWith(...first: ThingKind[]): ThingKind[] {
  return [...new Set([...first, ...THING_KINDS])];
}
