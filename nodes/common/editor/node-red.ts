/** All that Signalbox uses of Node-RED's editor beyond its documented API and the looking up of nodes. */
import type { Saved } from "../fields";

import type { EditedNode } from "./form";
import { translate } from "./strings";

/** A tab or a subflow. */
interface Flow {
  readonly label?: string;
  readonly name?: string;
  readonly disabled?: boolean;
  locked?: boolean;
}

interface TabBar {
  addTab(tab: { id: string; label: string }): void;
  activateTab(id: string): void;
}

/** The functions that are called below, by their place in `RED`. */
const USED = {
  editor: ["editConfig", "getEditStack", "validateNode"],
  history: ["depth", "list", "pop", "push"],
  nodes: ["add", "dirty", "getType", "id", "originalFlow", "subflow", "updateConfigNodeUsers", "workspace"],
  tabs: ["create"],
  tray: ["close", "show"],
  user: ["hasPermission"],
  utils: ["getNodeLabel"],
  view: ["createNode", "focus", "gridSize", "redraw", "select"],
  workspaces: ["active", "isLocked"],
} as const;

/** Node-RED's published types lack many of these. A call that `USED` does not list does not compile. */
const red = RED as unknown as {
  [Part in keyof typeof USED]: Record<(typeof USED)[Part][number], (...values: unknown[]) => unknown>;
};

export function checkEditor(): void {
  const parts = red as Partial<Record<string, Saved>>;
  const [missing] = Object.entries(USED).flatMap(([part, names]) =>
    names.filter((name) => typeof parts[part]?.[name] !== "function").map((name) => `RED.${part}.${name}`),
  );
  if (!missing) return;
  const words = translate("common.unsupported", { version: RED.settings.get("version", ""), missing });
  RED.notify($("<p>").text(words), { type: "error", fixed: true });
}

export const mayWrite = (): boolean => red.user.hasPermission("signalbox.write") as boolean;
export const labelOf = (node: EditedNode): string => red.utils.getNodeLabel(node, node.type) as string;
export const flowOf = ({ z }: EditedNode): Flow | undefined =>
  (red.nodes.workspace(z) ?? red.nodes.subflow(z)) as Flow | undefined;
/** The id of the flow that the canvas shows, or 0. */
export const shownFlow = (): string | 0 => red.workspaces.active() as string | 0;
export const canEditShownFlow = (): boolean => Boolean(shownFlow()) && !red.workspaces.isLocked();
/** The nodes as the editor loaded them, with the properties that it does not know. */
export const loadedNodes = (): EditedNode[] => (red.nodes.originalFlow() ?? []) as EditedNode[];
export const nodesWithOpenForms = (): EditedNode[] => red.editor.getEditStack() as EditedNode[];
export const openNewConfigForm = (type: string): void => void red.editor.editConfig("", type, "_ADD_", "");
export const isTrayOpen = (): boolean => $("#red-ui-editor-stack .red-ui-tray").length > 0;
export const showTray = (options: object): void => void red.tray.show(options);
export const closeTray = (): void => void red.tray.close();
export const makeTabBar = (element: JQuery, onchange: (tab: { id: string }) => void): TabBar =>
  red.tabs.create({ element, onchange }) as TabBar;

/** Checks and draws these nodes again, even on a locked flow. The changes get no entry in the history. */
export function refreshNodes(nodes: readonly EditedNode[], changesTo?: (node: EditedNode) => Saved): void {
  for (const node of nodes) {
    const [flow, changes] = [flowOf(node), changesTo?.(node) ?? {}];
    const wasLocked = flow?.locked;
    if (wasLocked) flow.locked = false;
    if (Object.keys(changes).length > 0) Object.assign(node, changes, { changed: true });
    red.editor.validateNode(Object.assign(node, { dirty: true, resize: true }));
    if (wasLocked) flow.locked = true;
    RED.events.emit("nodes:change", node);
  }
  if (nodes.length > 0) red.view.redraw();
}

/** Returns the new node's id. */
export function addConfigNode(type: string, settings: Saved): string {
  const definition = red.nodes.getType(type) as { defaults: Record<string, { value: unknown }> };
  const starting = Object.entries(definition.defaults).map(([name, { value }]) => [name, structuredClone(value)]);
  const id = red.nodes.id() as string;
  const node = { ...(Object.fromEntries(starting) as Saved), ...settings, id, type, _def: definition, users: [] };
  red.history.push({ t: "add", nodes: [id], dirty: red.nodes.dirty() });
  red.nodes.add({ ...node, changed: true });
  markEdited(RED.nodes.node(id));
  return id;
}

export function editConfigNode(node: EditedNode, changes: Saved): void {
  const old = Object.fromEntries(Object.keys(changes).map((name) => [name, node[name]]));
  const undo = { t: "edit", node, changes: old, changed: node.changed, dirty: red.nodes.dirty() };
  // Assigning throws on a locked flow, so assign before adding to the history.
  Object.assign(node, changes, { changed: true });
  red.history.push(undo);
  red.nodes.updateConfigNodeUsers(node);
  markEdited(node);
  RED.events.emit("nodes:change", node);
}

export const isOverCanvas = ({ target }: MouseEvent): boolean =>
  (target as Element).closest("#red-ui-workspace-chart") !== null;

/** Adds a node to the shown flow, under the pointer, and selects it. */
export function dropNode(type: string, settings: Saved, { clientX, clientY }: MouseEvent): void {
  const layer = document.querySelector<SVGGraphicsElement>(".red-ui-workspace-chart-event-layer");
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(layer?.getScreenCTM()?.inverse());
  const grid = red.view.gridSize() as number;
  const place = [x, y].map((position) => Math.round(position / grid) * grid);
  const { node, historyEvent } = red.view.createNode(type, ...place) as { node: EditedNode; historyEvent: object };
  red.nodes.add(Object.assign(node, settings));
  red.history.push(historyEvent);
  const added = RED.nodes.node(node.id);
  markEdited(added);
  red.view.redraw(true);
  red.view.select({ nodes: [added] });
  red.view.focus();
}

/** Makes several changes to the flows as one step for Undo. If `edit` throws, its changes so far are undone. */
export function asOneEdit<T>(edit: () => T): T {
  const depthNow = (): number => red.history.depth() as number;
  const [depth, dirty] = [depthNow(), red.nodes.dirty()];
  try {
    const result = edit();
    const events = (red.history.list() as unknown[]).splice(depth);
    if (events.length > 0) red.history.push({ t: "multi", events, dirty });
    return result;
  } catch (error) {
    while (depthNow() > depth) red.history.pop();
    throw error;
  }
}

/** For a node that was added and has been removed with no entry in the history. Undo would fail on it. */
export function forgetAdding(id: string): void {
  for (const event of red.history.list() as { t: string; nodes?: unknown[] }[])
    if (event.t === "add" && event.nodes) event.nodes = event.nodes.filter((added) => added !== id);
}

function markEdited(node: unknown): void {
  red.editor.validateNode(node);
  red.nodes.dirty(true);
}
