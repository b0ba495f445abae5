import { definitions } from "../../common/editor/define-editor";
import type { EditedNode } from "../../common/editor/form";
import { loadedNodes } from "../../common/editor/node-red";

/**
 * Node-RED loads and saves only the properties that a node's type declares, so the next deploy would drop whatever a
 * later release has added to a layout. This finds such properties in the flows as they were loaded, and declares them.
 */
export function keepLaterSettings(): void {
  RED.events.on("nodes:add", (added: unknown) => {
    const node = added as EditedNode;
    const defaults = definitions.get("layout")?.defaults;
    if (node.type !== "layout" || !defaults) return;
    for (const [name, value] of Object.entries(loadedNodes().find(({ id }) => id === node.id) ?? {})) {
      if (name in node) continue;
      defaults[name] ??= { value: undefined };
      node[name] = value;
    }
  });
}
