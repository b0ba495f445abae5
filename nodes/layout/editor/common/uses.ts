/** What would be affected if a thing were deleted. */
import { isRecord } from "../../../../lib/core/values";
import { KINDS } from "../../../../lib/layout/kinds";
import { isChoicesRow } from "../../../../lib/layout/plans/derived/choices";
import { referencesOf } from "../../../../lib/layout/settings/references";
import { readThing } from "../../../../lib/layout/settings/thing-settings";
import { namedBy } from "../../../../lib/names/renames";
import { namesOf } from "../../../common/bus/editor/connection";
import type { EditedNode } from "../../../common/editor/form";
import { flowOf, labelOf } from "../../../common/editor/node-red";
import { translate } from "../../../common/editor/strings";
import { connectionsOf } from "../../../common/layout/connections";
import { layoutNode, thingsOf } from "./layout-node";
import type { ConfigNode } from "../../../common/editor/config-nodes";
import type { ListedThing, ThingList } from "./thing-list";

/** The properties in which nodes list things, as ids, as `{thing}` or, in a timetable, as `{to}`. */
const THING_LISTS = ["things", "conditions", "until", "locomotive", "train", "thing", "stops"];

export function idsIn(list: unknown): string[] {
  const items: unknown[] = Array.isArray(list) ? list : typeof list === "string" && list !== "" ? [list] : [];
  return items.flatMap((item) => (isRecord(item) ? (item.thing ?? item.to) : item)).map(String);
}

/** A line for each node, and each other thing, that refers to one of these things. */
export function describeUses(layoutId: unknown, ids: readonly string[], things = thingsOf(layoutId)): string[] {
  const wanted = new Set(ids);
  const nodes = (layoutNode(layoutId)?.users ?? []).filter((node) =>
    THING_LISTS.some((list) => idsIn(node[list]).some((id) => wanted.has(id))),
  );
  return [...[...nodes, ...wireLevelUsers(layoutId, ids)].map(describeNode), ...usesAmong(things, wanted)];
}

/** A line for each node that has a stop in this block. */
export function timetablesTo(layoutId: unknown, block: string): string[] {
  return (layoutNode(layoutId)?.users ?? []).filter(({ stops }) => idsIn(stops).includes(block)).map(describeNode);
}

/** These refer to a thing by its name. */
function wireLevelUsers(layoutId: unknown, ids: readonly string[]): EditedNode[] {
  const wanted = new Set<unknown>(ids.map((id) => `${String(layoutId)}/${id}`));
  return [...new Set(connectionsOf(layoutNode(layoutId)).values())].flatMap((connection) => {
    const users = (RED.nodes.node(connection) as ConfigNode | null)?.users ?? [];
    return users.filter((user) => namedBy(user, namesOf(connection)).some(({ thing }) => wanted.has(thing)));
  });
}

function describeNode(node: EditedNode): string {
  const [flow, name] = [flowOf(node), labelOf(node)];
  return translate("layout.form.usedByNode", { type: node.type, name, flow: flow?.label ?? flow?.name ?? "" });
}

function usesAmong(things: ThingList, wanted: ReadonlySet<string>): string[] {
  return things.all.flatMap((thing) => {
    const roles = wanted.has(thing.id) ? [] : rolesIn(thing, wanted);
    const { kind, name } = thing;
    return roles.length === 0 ? [] : translate("layout.form.usedByThing", { kind, name, roles: roles.join(", ") });
  });
}

function rolesIn({ kind, row }: ListedThing, wanted: ReadonlySet<string>): string[] {
  if (!KINDS[kind].refersToOthers) return [];
  if (isChoicesRow(row)) {
    const chosen = [row.button, row.active, row.alsoClear, Object.keys(row.alsoTurnouts ?? {})].flatMap(idsIn);
    return chosen.some((id) => wanted.has(id)) ? [translate("layout.form.settings")] : [];
  }
  try {
    return [...new Set(referencesOf(readThing(row)).flatMap(({ id, role }) => (wanted.has(id) ? role : [])))];
  } catch {
    // A row that cannot be read still counts if it holds the id anywhere.
    const texts = JSON.stringify(row).split('"');
    return texts.some((text) => wanted.has(text)) ? [translate("layout.form.settings")] : [];
  }
}
