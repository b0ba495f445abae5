/** Reads and changes a `layout` node from outside its form. Each change can be undone, and needs a deploy. */
import { KINDS } from "../../../../lib/layout/kinds";
import type { ThingKind } from "../../../../lib/layout/values";
import { BUS_NAMES } from "../../../../lib/buses";
import { isBlank } from "../../../../lib/core/values";
import { checkLayoutVersion, LAYOUT_VERSION, readThingList } from "../../../../lib/layout/settings/read-things";
import type { SavedThing } from "../../../../lib/layout/settings/thing-settings";
import { addConfigNode, editConfigNode } from "../../../common/editor/node-red";
import { CONNECTION_PROPERTIES, connectionsOf, connectionType } from "../../../common/layout/connections";
import { configNodes, type ConfigNode } from "../../../common/editor/config-nodes";
import type { EditedNode } from "../../../common/editor/form";
import { translate } from "../../../common/editor/strings";
import type { Saved } from "../../../common/fields";
import { ThingList } from "./thing-list";

/** Node-RED saves only the properties that a node declares, so `thingList` stays in the browser. */
type LayoutNode = ConfigNode & { thingList?: ThingList };

const NO_THINGS = new ThingList([]);

export function layoutNode(id: unknown): LayoutNode | undefined {
  const node = typeof id === "string" ? (RED.nodes.node(id) as ConfigNode | null) : null;
  return node?.type === "layout" ? node : undefined;
}

/** The things of the layout with this id. Every label needs them, so a list is read only once. */
export function thingsOf(layoutId: unknown): ThingList {
  const node = layoutNode(layoutId);
  if (!node || !Array.isArray(node.things)) return NO_THINGS;
  if (!node.thingList || node.listedThings !== node.things || node.thingList.savedPlans !== node.plans)
    node.thingList = new ThingList(node.things, node.plans, node.thingList);
  node.listedThings = node.things;
  return node.thingList;
}

/** Returns the new thing's id. Throws if the name is wrong, or if another thing of its kind has it. */
export function addThing(layoutId: unknown, thing: SavedThing & { readonly kind: string }): string {
  const [id, things] = [RED.nodes.id(), thingsOf(layoutId)];
  const row = {
    id,
    ...KINDS[thing.kind as ThingKind].newSettings,
    ...thing,
    name: things.checkName(thing.kind, thing.name),
  };
  editLayout(layoutId, { things: readThingList([...things.rows, row]) });
  return id;
}

/** Throws as `addThing` does. */
export function renameThing(layoutId: unknown, id: string, typed: string): void {
  const things = thingsOf(layoutId);
  const thing = things.get(id);
  if (!thing) throw new Error(translate("layout.form.deleted"));
  const name = things.checkName(thing.kind, typed, id);
  if (name === thing.name) return;
  editLayout(layoutId, { things: things.replacing(thing.row, { ...thing.row, name }) });
}

/** The layout that has this connection, and the `on` of the things on it. */
function findLayoutFor(connectionId: string): { layout: string; on: string } | undefined {
  for (const layout of configNodes("layout")) {
    for (const [on, id] of connectionsOf(layout)) if (id === connectionId) return { layout: layout.id, on };
  }
  return undefined;
}

/** As `findLayoutFor`, but gives the connection to the first layout if none has it, and makes a layout if need be. */
export function layoutFor(connectionId: string): { layout: string; on: string } {
  const layout = findLayoutFor(connectionId)?.layout ?? configNodes("layout")[0]?.id ?? makeLayout();
  return { layout, on: attachConnection(layout, connectionId) };
}

/** Gives a layout a connection, unless it has it, and returns the `on` for it. */
export function attachConnection(layoutId: string, connectionId: string): string {
  const connections = connectionsOf(layoutNode(layoutId));
  for (const [on, id] of connections) if (id === connectionId) return on;
  const type = (RED.nodes.node(connectionId) as EditedNode | null)?.type;
  const on = CONNECTION_PROPERTIES.find((free) => free.type === type && !connections.has(free.on))?.on;
  if (on === undefined) throw new Error(translate("layout.form.noRoom"));
  editLayout(layoutId, { [on]: connectionId });
  return on;
}

/** Adds a layout, and returns its id. It takes each connection and the fast clock where the flows have just one. */
export function makeLayout(): string {
  const only = (type: string): string => {
    const [first, second] = configNodes(type).filter((node) => isBlank(node.z));
    return first && !second ? first.id : "";
  };
  return addConfigNode("layout", {
    version: LAYOUT_VERSION,
    ...Object.fromEntries(BUS_NAMES.map((bus) => [bus, only(connectionType(bus))])),
    clock: only("fast-clock-source"),
  });
}

/** Version 1 saved what follows from the plans, so only a layout with no plans is still the same in it. */
export function versionToSave(version: unknown, plans: unknown): unknown {
  return Array.isArray(plans) && plans.length > 0 ? LAYOUT_VERSION : version;
}

/** Throws, and changes nothing, if the layout is from a later release or its things are not a list. */
function editLayout(layoutId: unknown, changes: Saved): void {
  const node = layoutNode(layoutId);
  if (!node) throw new Error(translate("layout.form.chooseLayout"));
  checkLayoutVersion(node.version);
  readThingList(node.things);
  editConfigNode(node, { ...changes, version: versionToSave(node.version, node.plans) });
}
