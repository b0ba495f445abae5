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
  readonly jmriName: string;
  readonly description: string;
  readonly repeatNames: readonly string[];
  readonly repeats: number;
  readonly readOnly: boolean;
  /** From the start of one repeat to the start of the next. */
  readonly stride: number;
  /** Settings in all its repeats, and their bytes. */
  readonly count: number;
  readonly bytes: number;
  /** The fields, and the groups that hold settings, each with its distance from the start of a repeat. */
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
  readonly jmriPrefix: string;
  readonly section: Section;
  readonly readOnly: boolean;
}

export function* layOut(segments: readonly Segment[]): Steps<Setting[]> {
  const work = new Work();
  const settings: Setting[] = [];
  const copies = new Map<string, number>();
  let characters = 0;
  let jmriCharacters = 0;

  const unique = (wanted: string): string => {
    characters += wanted.length;
    checkLength(characters);
    const key = pathKey(wanted);
    const copy = (copies.get(key) ?? 0) + 1;
    copies.set(key, copy);
    return copy === 1 ? wanted : unique(`${wanted} #${copy}`);
  };

  const addField = (field: Field, address: number, place: Place): void => {
    const { space, prefix, jmriPrefix, section, readOnly } = place;
    const path = unique(prefix + (field.name || field.type));
    jmriCharacters += jmriPrefix.length + field.jmriName.length;
    checkLength(jmriCharacters);
    if (address < 0 || address + field.size > ADDRESS_LIMIT) {
      throw badCdi(`puts ${show(path)} at address ${address}, outside the node's memory`);
    }
    settings.push({ path, section, space, address, readOnly, jmriPrefix, field });
  };

  function* addGroup(group: Group, start: number, outer: Place): Steps<void> {
    const { name, jmriName, description, repeats, repeatNames } = group;
    // Repeats that have no names of their own are numbered after their group, and need no section around them.
    const isNumbered = repeats > 1 && repeatNames.length === 0;
    const all = isNumbered ? outer : within(outer, name, description);
    for (let repeat = 0; repeat < repeats; repeat++) {
      const label = repeats === 1 ? "" : isNumbered ? `${name} ${repeat + 1}` : repeatName(group, repeat);
      const place = {
        ...within(all, label.trim(), all === outer ? description : ""),
        readOnly: outer.readOnly || group.readOnly,
        // Each setting keeps this. `join` makes one flat string, where `+` would keep a piece for every level.
        jmriPrefix: [outer.jmriPrefix, jmriName, repeats === 1 ? "." : `(${repeat}).`].join(""),
      };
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
    const section = { label: "", parent: undefined };
    yield* addGroup(group, origin, { space, prefix: "", jmriPrefix: "", section, readOnly: false });
  }
  return settings;
}

function checkLength(characters: number): void {
  if (characters <= MAX_PATH_CHARACTERS) return;
  throw new SignalboxError("limit", `The CDI's paths are too long: the limit is ${MAX_PATH_CHARACTERS} characters`);
}

/** A group without a label adds nothing to the paths of its settings. */
function within(outer: Place, label: string, description: string): Place {
  if (label === "") return outer;
  const parent = outer.section;
  // A CDI may have millions of sections, and few have a description.
  const section = description === "" ? { label, parent } : { label, description, parent };
  return { ...outer, prefix: `${outer.prefix}${label}/`, section };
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
