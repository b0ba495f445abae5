import type { EditedNode } from "./form";

export type ConfigNode = EditedNode & { users: EditedNode[] };

export function configNodes(type: string): ConfigNode[] {
  const found: ConfigNode[] = [];
  RED.nodes.eachConfig((node) => {
    if ((node as ConfigNode).type === type) found.push(node as ConfigNode);
    return true;
  });
  return found;
}
