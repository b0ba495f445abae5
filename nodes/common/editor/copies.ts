/** Keeps an imported or pasted node from clashing with one that the flows already have. */
import { isBlank } from "../../../lib/core/values";
import type { EditedNode } from "./form";
import { flowOf } from "./node-red";

/** Calls back for each node of this type that the user adds. Node-RED's own `onadd` misses those on other tabs. */
export function onArrival(type: string, listener: (node: EditedNode) => void): void {
  RED.events.on("nodes:add", (added: unknown) => {
    const node = added as EditedNode;
    // The nodes that are loaded with the page are not marked as changed.
    if (node.type === type && node.changed) listener(node);
  });
}

/**
 * If another node of its type has the same value in this property, gives the node the first variant that none has.
 * Tells whether it did. Variants are numbered from 2.
 */
export function keepApart(
  node: EditedNode,
  property: string,
  variant: (value: string, number: number) => string,
): boolean {
  const taken = new Set<string>();
  const note = (found: unknown): boolean => {
    const other = found as EditedNode;
    if (other.type === node.type && other.id !== node.id && isEnabled(other)) taken.add(String(other[property]));
    return true;
  };
  RED.nodes.eachNode(note);
  RED.nodes.eachConfig(note);
  const value = String(node[property]);
  if (!isEnabled(node) || isBlank(node[property]) || !taken.has(value)) return false;
  let number = 2;
  while (taken.has(variant(value, number))) number++;
  node[property] = variant(value, number);
  return true;
}

function isEnabled(node: EditedNode): boolean {
  return !node.d && !flowOf(node)?.disabled;
}
