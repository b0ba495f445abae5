import { toError } from "../../lib/core/errors";
import { readSettings, type Fields, type Settings } from "./fields";
import type { FlowNode } from "./flow-node";
import type { Provided } from "./services";

export interface SavedNode {
  readonly type: string;
}

/** The default export of a node's `runtime.ts`. */
export interface NodeDefinition {
  start(node: FlowNode, saved: SavedNode): void;
}

/** `start` may throw, as reading the settings may: the node then shows the cause and refuses its input. */
export function defineNode<F extends Fields>(
  fields: F,
  start: (node: FlowNode, settings: Settings<F>) => void,
): NodeDefinition {
  return {
    start(node, saved) {
      try {
        start(node, readSettings(fields, saved));
      } catch (error) {
        node.refuse(toError(error));
      }
    },
  };
}

/** What `start` returns is what other nodes get from `node.use`. If it throws, they show the cause. */
export function defineConfigNode<F extends Fields>(
  fields: F,
  start: (node: FlowNode, settings: Settings<F>) => unknown,
): NodeDefinition {
  return {
    start(node, saved) {
      let outcome: Pick<Provided, "service" | "error">;
      try {
        outcome = { service: start(node, readSettings(fields, saved)) };
      } catch (thrown) {
        const error = toError(thrown);
        outcome = { error };
        node.refuse(error);
      }
      const provided: Provided = {
        id: node.id,
        type: saved.type,
        name: node.name,
        closingUsers: new Set(),
        ...outcome,
      };
      node.host.services.add(provided);
      node.onClose(async () => {
        node.host.services.remove(provided);
        // Node-RED starts closing the nodes of one flow all in the same turn.
        await Promise.resolve();
        await Promise.all(provided.closingUsers);
      });
    },
  };
}
