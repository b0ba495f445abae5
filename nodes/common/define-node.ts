import { toError } from "../../lib/core/errors";
import { readSettings, type Fields, type Settings } from "./fields";
import type { FlowNode } from "./flow-node";

/** The default export of a node's `runtime.ts`. */
export interface NodeDefinition {
  start(node: FlowNode, saved: object): void;
}

/** If a setting is wrong or `start` throws, the node shows the cause and refuses its input. */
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

/** Other nodes get the result of `start` from `node.use`. If `start` throws, those nodes show the cause. */
export function defineConfigNode<F extends Fields>(
  fields: F,
  start: (node: FlowNode, settings: Settings<F>) => unknown,
): NodeDefinition {
  return {
    start(node, saved) {
      try {
        node.provide({ service: start(node, readSettings(fields, saved)) });
      } catch (thrown) {
        const error = toError(thrown);
        node.refuse(error);
        node.provide({ error });
      }
    },
  };
}
