/** All that Signalbox knows about the inside of Dashboard 2.0, on the Node-RED side. */
import type { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import type { Unsubscribe } from "../../../lib/core/emitter";
import { SignalboxError } from "../../../lib/core/errors";
import { isRecord } from "../../../lib/core/values";
import type { Message } from "../../../lib/flow/message";
import type { Saved } from "../fields";
import type { FlowNode } from "../flow-node";
import { installedVersion } from "../node-red";
import { eventName, type NodeEvent } from "./protocol";
import { GROUP_TYPE, type WidgetSettings } from "./settings";

const DASHBOARD = "@flowfuse/node-red-dashboard";

/**
 * Dashboard loads new kinds of widget only from packages with `node-red-dashboard-2-` in their name. So each of ours
 * registers as a `ui-template` with this source, which starts the widget's script. The script is passed beside the
 * template, since Dashboard takes a template's own script apart and keeps only some of it.
 */
const LOADER = `<template><div></div></template>
<script>export default {
  mounted() { this.stopWidget = new Function(this.props.script + ";return widget.default")()(this); },
  unmounted() { this.stopWidget(); }
}</script>`;

interface Group {
  readonly type: string;
  register(widget: object, config: object, hooks: object): void;
  deregister(widget: object): void;
  /** Given a widget, `emit` goes to every page. Without one it goes to the socket that `_client` names. */
  getBase(): { emit(event: string, message: object, widget?: object): void };
}

interface Base {
  readonly uiShared?: { readonly ioServer?: { readonly sockets: { readonly sockets: Map<string, EventEmitter> } } };
}

/** Sends to one page, or with no socket given, to all. */
export type SendToPages = (event: NodeEvent, socketId?: string) => void;

/** Puts the page that was built from `nodes/<type>/page/` into the node's group, until the node closes. */
export function joinDashboard(
  node: FlowNode,
  type: string,
  settings: WidgetSettings,
  onRequest: (request: unknown) => void,
): SendToPages {
  const group = findGroup(node, settings.group);
  const { script, style } = createRequire(__filename)(`#pages/${type}`) as { script: string; style: string };
  const { id, name } = node;
  // Dashboard would tie its listeners to the Node-RED node, but that can outlast several runs of ours.
  const widget = { id, name, type, on: (): void => undefined };
  const template = { type: "ui-template", templateScope: "local", format: `${LOADER}<style>${style}</style>` };
  const { readOnly, width, height, order, className } = settings;
  const place = { group: settings.group, z: node.flowId, width, height, order, className };
  group.register(widget, { ...template, ...place, id, name, readOnly, script }, { onSend: onRequest });
  node.onClose(() => group.deregister(widget));
  const base = group.getBase();
  return (event, socketId) => {
    if (socketId === undefined) base.emit(eventName(id), event, widget);
    else base.emit(eventName(id), { ...event, _client: { socketId } });
  };
}

/** The id of the page that a message came from, if one of the dashboard's own widgets sent it. */
export function pageOf({ _client: client }: Message): string | undefined {
  return isRecord(client) && typeof client.socketId === "string" ? client.socketId : undefined;
}

/** Whether a widget is wired to the node, however indirectly, in a dashboard whose messages do not name their page. */
export function hearsNamelessPages(node: FlowNode, flows: readonly Saved[]): boolean {
  if (!flows.some(({ type, includeClientData }) => type === "ui-base" && includeClientData === false)) return false;
  const reached = new Set(flows.filter(({ type, d }) => String(type).startsWith("ui-") && !d));
  const byId = new Map(flows.map((saved) => [saved.id, saved]));
  for (const { id, type, wires, links } of reached) {
    // For a node inside a subflow, `flowId` is the id of the subflow's instance.
    if (id === node.id || id === node.flowId) return true;
    const targets: unknown[] = [wires, type === "link in" ? [] : links].flat(2);
    for (const next of targets.map((target) => byId.get(target))) if (next) reached.add(next);
  }
  return false;
}

/** Calls `closed` when the page closes or loses its link. Gives nothing if that has happened already. */
export function watchPage(node: FlowNode, page: string, closed: () => void): Unsubscribe | undefined {
  const { nodes } = node.host.RED;
  let socket: EventEmitter | undefined;
  nodes.eachNode(({ id, type }) => {
    const base = type === "ui-base" ? (nodes.getNode(id) as unknown as Base | null) : null;
    socket ??= base?.uiShared?.ioServer?.sockets.sockets.get(page);
  });
  // Dashboard takes every listener off the socket at a deploy, but a deploy ends this watch too.
  socket?.once("disconnect", closed);
  return socket && (() => void socket?.off("disconnect", closed));
}

function findGroup(node: FlowNode, id: string): Group {
  const { RED } = node.host;
  const group = RED.nodes.getNode(id) as unknown as Group | null;
  const missing = group?.type === GROUP_TYPE && missingFrom(group);
  if (group && missing === undefined) return group;
  const version = installedVersion(RED, DASHBOARD);
  if (missing)
    throw new SignalboxError("refused", node.text("widget.problems.unsupported", { version: version ?? "", missing }));
  throw new SignalboxError("not-found", node.text(`widget.problems.${version ? "noGroup" : "noDashboard"}`));
}

function missingFrom(group: Group): string | undefined {
  const method = ["register", "deregister", "getBase"].find((name) => !(name in group));
  return method ?? ["emit", "uiShared"].find((name) => !(name in group.getBase()));
}
