/** All that Signalbox uses of Node-RED's runtime beyond its documented API. */
import type { Node, NodeAPI, NodeMessage } from "node-red";
import { SignalboxError } from "../../lib/core/errors";
import type { Saved } from "./fields";

type RunningNode = Node & {
  /** Inside a subflow, the node's id in the flow file. */
  readonly _alias?: string;
  /** Unlike the saved wires, these follow a deploy that only rewires the node. */
  readonly wires?: string[][];
  readonly _flow?: { handleError?(node: Node, error: Error, msg: NodeMessage): boolean };
};

/** Node-RED makes a new one of these for each deploy, and passes the running one again when it shuts down. */
export interface FlowConfig {
  readonly flows: readonly Saved[];
}

/** The error for a Node-RED that lacks something used here, and otherwise nothing. */
export function unsupported(RED: NodeAPI, node: RunningNode, flows: readonly Saved[]): SignalboxError | undefined {
  const needs = {
    "the flows of a deploy": flows.length > 0,
    "a node's wires": Array.isArray(node.wires),
    "a way to Catch nodes": typeof node._flow?.handleError === "function",
  };
  const [missing] = Object.entries(needs).find(([, isThere]) => !isThere) ?? [];
  if (!missing) return undefined;
  const version: unknown = RED.version();
  return new SignalboxError("refused", RED._("common.unsupported", { version: String(version), missing }));
}

export function watchDeploys(
  { events }: NodeAPI,
  on: Record<"starting" | "stopping", (config: FlowConfig | undefined) => void> & { finished(): void },
): void {
  events.on("flows:starting", ({ config }: { config?: FlowConfig }) => on.starting(config));
  events.on("flows:stopping", ({ config }: { config?: FlowConfig }) => on.stopping(config));
  // Unlike `flows:started`, this also comes when the new flows cannot start, as with an unknown node type.
  events.on("runtime-event", ({ id }: { id: string }) => id === "runtime-deploy" && on.finished());
}

export function idInFlowFile(node: RunningNode): string {
  return node._alias ?? node.id;
}

export function isWired(node: RunningNode, output: number): boolean {
  return (node.wires?.[output]?.length ?? 0) > 0;
}

/** Gives the error to the flow's Catch nodes, and tells whether there was one. */
export function giveToCatchNodes(node: RunningNode, error: Error, msg: NodeMessage): boolean {
  return node._flow?.handleError?.(node, error, msg) ?? false;
}

/** The version of another package of nodes, if it is installed. */
export function installedVersion(RED: NodeAPI, name: string): string | undefined {
  const settings = RED.settings as {
    available?(): boolean;
    get?(key: "nodes"): Record<string, { version: string }> | undefined;
  };
  return settings.available?.() ? settings.get?.("nodes")?.[name]?.version : undefined;
}
