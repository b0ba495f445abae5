/** Dashboard 2.0 removes an imported dashboard if the flows have one already, which would break Undo of that import. */
import { configNodes } from "../../editor/config-nodes";
import type { EditedNode } from "../../editor/form";
import { forgetAdding } from "../../editor/node-red";

RED.events.on("nodes:remove", (removed: unknown) => {
  const { id, type } = removed as EditedNode;
  if (type === "ui-base" && configNodes(type).length > 0) forgetAdding(id);
});
