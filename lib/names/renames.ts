/** Keeps the settings of a wire-level node pointing at the same things when a layout's names change. */
import { isBlank } from "../core/values";
import type { AddressName, EventName, NameEntry } from "./entry";
import { findEvent } from "./events";
import { nameKindOf, type KindOrLight } from "./loconet-kinds";
import { looksLikeName, type Names } from "./names";

/** A node as the flow file has it. */
type SavedNode = Readonly<Record<string, unknown>>;
type Changes = Record<string, string>;

/** A name in one of a node's settings, and what it stands for. */
interface Mention {
  readonly field: string;
  /** The setting, cut at its commas where it is a list. */
  readonly parts: readonly string[];
  readonly index: number;
  /** The kind that the name is looked up as, if the node says. */
  readonly kind: string | undefined;
  readonly entry: NameEntry;
}

/** What the node's settings refer to by name. */
export function namedBy(node: SavedNode, names: Names): NameEntry[] {
  return mentionsIn(node, names).map(({ entry }) => entry);
}

/** The settings to change. The name of a deleted thing is left as it is, so that the node shows as wrong. */
export function followRenames(node: SavedNode, before: Names, after: Names): Changes {
  const changes: Changes = {};
  const edited = new Map<string, string[]>();
  for (const { field, parts, index, kind, entry: old } of mentionsIn(node, before)) {
    const entry = old.thing === undefined ? undefined : after.ofThing(old.thing);
    const typed = parts[index] ?? "";
    if (!entry || findQuietly(() => after.find(typed, kind)) === entry) continue;
    const text =
      "event" in entry
        ? eventText(entry, field, node, after, changes)
        : addressText(entry, kind, parts.length > 1, after, changes);
    const list = edited.get(field) ?? [...parts];
    list[index] = typed.slice(0, typed.length - typed.trimStart().length) + text;
    edited.set(field, list);
    changes[field] = list.join(",");
  }
  return changes;
}

/** Follows one rename after another. A node that had to take an address in place of a name gets the name back later. */
export class RenameFollower {
  /** For each node that lost a name: its settings and the names until then, and the settings that it got instead. */
  readonly #lost = new Map<string, { readonly typed: SavedNode; readonly names: Names; readonly given: Changes }>();

  follow(key: string, node: SavedNode, before: Names, after: Names): Changes {
    const lost = this.#lost.get(key);
    const isAsGiven = lost && Object.entries(lost.given).every(([field, text]) => node[field] === text);
    const typed = isAsGiven ? lost.typed : {};
    const [original, names] = [{ ...node, ...typed }, isAsGiven ? lost.names : before];
    const given = followRenames(original, names, after);
    const replaced = Object.fromEntries(Object.keys(given).map((field) => [field, original[field] ?? ""]));
    const losesName = namedBy({ ...original, ...given }, after).length < namedBy(original, names).length;
    if (losesName && Object.keys(given).length > 0) this.#lost.set(key, { typed: replaced, names, given });
    else this.#lost.delete(key);
    const wanted = Object.entries({ ...typed, ...given }).filter(([field, text]) => node[field] !== text);
    return Object.fromEntries(wanted.map(([field, text]) => [field, String(text)]));
  }
}

/** The name, or else the address if the name would be misread: as a number, as a list, or as another thing. */
function addressText(
  entry: AddressName,
  kind: string | undefined,
  isInList: boolean,
  names: Names,
  changes: Changes,
): string {
  const { name } = entry;
  const isReadable = looksLikeName(name) && !(isInList && /[,;]/.test(name));
  if (isReadable && findQuietly(() => names.find(name, kind)) === entry) return name;
  if (kind === undefined) changes.kind = entry.kind;
  return isReadable && findQuietly(() => names.find(name, entry.kind)) === entry ? name : String(entry.address);
}

function eventText(entry: EventName, field: string, node: SavedNode, names: Names, changes: Changes): string {
  const spellings = [entry.name, `${entry.kind}/${entry.name}`];
  const name = spellings.find((text) => findQuietly(() => findEvent(names, text)) === entry);
  if (name !== undefined) return name;
  if (field === "offEvent") return entry.offEvent ?? entry.event;
  if (isBlank(node.offEvent) && entry.offEvent !== undefined) changes.offEvent = entry.offEvent;
  return entry.event;
}

function mentionsIn(node: SavedNode, names: Names): Mention[] {
  const inField = (field: string, kind: string | undefined, isList = false): Mention[] => {
    const text = node[field];
    if (typeof text !== "string") return [];
    const find = (part: string): NameEntry | undefined =>
      findQuietly(() => {
        if (field !== "address") return findEvent(names, part);
        return looksLikeName(part) ? names.find(part, kind) : undefined;
      });
    // A name may hold a comma itself.
    const parts = isList && !find(text) ? text.split(/[,;]/) : [text];
    return parts.flatMap((part, index) => {
      const entry = find(part);
      return entry ? { field, parts, index, kind, entry } : [];
    });
  };
  switch (node.type) {
    case "loconet-in":
    case "loconet-out": {
      if (isBlank(node.kind)) return inField("address", undefined);
      const kind = findQuietly(() => nameKindOf(node.kind as KindOrLight));
      return kind ? inField("address", kind, true) : [];
    }
    case "loconet-throttle":
    case "loconet-programmer":
      return inField("address", "locomotive");
    case "openlcb-event-in":
    case "openlcb-event-out":
      return [...inField("event", undefined), ...inField("offEvent", undefined)];
    default:
      return [];
  }
}

/** A name that two things share stands for neither. */
function findQuietly<T>(find: () => T | undefined): T | undefined {
  try {
    return find();
  } catch {
    return undefined;
  }
}
