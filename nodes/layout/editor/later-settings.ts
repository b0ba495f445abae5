import type { EditedNode } from "../../common/editor/form";

/**
 * Node-RED loads and saves only the properties that a node's type declares, so the next deploy would drop whatever a
 * later release has added to a layout. This finds such properties in the flows as they were loaded, and declares them.
 */
export function keepLaterSettings(): void {
  RED.events.on("nodes:add", (added: unknown) => {
    const node = added as EditedNode & { _def: { defaults: Record<string, object> } };
    if (node.type !== "layout") return;
    const loaded = (RED.nodes as unknown as { originalFlow(): EditedNode[] | undefined }).originalFlow();
    for (const [name, value] of Object.entries(loaded?.find(({ id }) => id === node.id) ?? {})) {
      if (name in node) continue;
      node._def.defaults[name] ??= { value: undefined };
      node[name] = value;
    }
  });
}
