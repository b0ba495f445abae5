/** Keeps the canvas true when a layout's things or plans are edited, or an edit is undone. */
import type { ConfigNode } from "../../../common/editor/config-nodes";
import { refreshNodes } from "../../../common/editor/node-red";
import { thingsOf } from "./layout-node";

RED.events.on("nodes:change", (changed: unknown) => {
  const node = changed as ConfigNode;
  // Node-RED also fires this each time that a node starts to use the layout.
  if (node.type !== "layout" || node.drawnThings === thingsOf(node.id)) return;
  node.drawnThings = thingsOf(node.id);
  refreshNodes(node.users);
});
