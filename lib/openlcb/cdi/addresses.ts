/** Turns the tree of groups into addressed settings. */
import { show, SignalboxError } from "../../core/errors";
import { ITEM_SIZE, Work, type Steps } from "../../core/files/steps";
import { badCdi } from "./elements";
import type { Field, Section, Setting } from "./model";
import { pathKey } from "./paths";

const ADDRESS_LIMIT = 2 ** 32;
/** A small CDI can repeat a long name many times, so the length of all paths together has a limit of its own. */
const MAX_PATH_CHARACTERS = 16_000_000;

export interface Group {
  readonly name: string;
  readonly repeatNames: readonly string[];
  readonly repeats: number;
  readonly readOnly: boolean;
  /** From the start of one repeat to the start of the next. */
  readonly stride: number;
  /** Settings in all its repeats, and their bytes. */
  readonly count: number;
  readonly bytes: number;
  /** Only those that hold settings, each with its distance from the start of a repeat. */
  readonly items: readonly { readonly at: number; readonly item: Group | Field }[];
}

export interface Segment {
  readonly space: number;
  readonly origin: number;
  readonly group: Group;
}

interface Place {
  readonly space: number;
  readonly prefix: string;
  readonly section: Section;
  readonly readOnly: boolean;
}

export function* layOut(segments: readonly Segment[]): Steps<Setting[]> {
  const work = new Work();
  const settings: Setting[] = [];
  const copies = new Map<string, number>();
  let characters = 0;

  const unique = (wanted: string): string => {
    characters += wanted.length;
    if (characters > MAX_PATH_CHARACTERS) {
      throw new SignalboxError("limit", `The CDI's paths are too long: the limit is ${MAX_PATH_CHARACTERS} characters`);
    }
    const key = pathKey(wanted);
    const copy = (copies.get(key) ?? 0) + 1;
    copies.set(key, copy);
    return copy === 1 ? wanted : unique(`${wanted} #${copy}`);
  };

  const addField = (field: Field, address: number, { space, prefix, section, readOnly }: Place): void => {
    const path = unique(prefix + (field.name || field.type));
    if (address < 0 || address + field.size > ADDRESS_LIMIT) {
      throw badCdi(`puts ${show(path)} at address ${address}, outside the node's memory`);
    }
    settings.push({ path, section, space, address, readOnly, field });
  };

  function* addGroup(group: Group, start: number, outer: Place): Steps<void> {
    for (let repeat = 0; repeat < group.repeats; repeat++) {
      const place = { ...outer, readOnly: outer.readOnly || group.readOnly };
      for (const label of labelsOf(group, repeat)) {
        place.prefix += `${label}/`;
        place.section = { label, parent: place.section };
      }
      for (const { at, item } of group.items) {
        const address = start + repeat * group.stride + at;
        if ("items" in item) yield* addGroup(item, address, place);
        else addField(item, address, place);
        if (work.add(ITEM_SIZE + place.prefix.length + item.name.length)) yield;
      }
    }
  }

  for (const { space, origin, group } of segments) {
    if (work.add(ITEM_SIZE)) yield;
    yield* addGroup(group, origin, { space, prefix: "", section: { label: "", parent: undefined }, readOnly: false });
  }
  return settings;
}

function labelsOf(group: Group, repeat: number): string[] {
  if (group.repeats === 1) return group.name === "" ? [] : [group.name];
  if (group.repeatNames.length === 0) return [`${group.name} ${repeat + 1}`.trim()];
  return [group.name, repeatName(group, repeat).trim()].filter(Boolean);
}

/** With too few names, the last one is numbered from 1, or counted up if it ends in a number. */
function repeatName({ repeatNames, repeats }: Group, repeat: number): string {
  const last = repeatNames.length - 1;
  const name = repeatNames[Math.min(repeat, last)] ?? "";
  if (repeat < last || repeatNames.length >= repeats) return name;
  const digits = /\d{1,9}$/.exec(name);
  if (!digits) return `${name}${repeat - last + 1}`;
  return `${name.slice(0, digits.index)}${Number(digits[0]) + repeat - last}`;
}
