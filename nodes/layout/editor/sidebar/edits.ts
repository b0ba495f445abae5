import { translate } from "../../../common/editor/strings";
import type { EditedNode } from "../../../common/editor/form";

/** Makes several changes to the flows, which one Undo takes back. If it throws, those already made are taken back. */
export function editFlows<T>(edit: () => T): T {
  const { getEditStack } = RED.editor as unknown as { getEditStack: () => EditedNode[] };
  // A layout that is still being added is not in the flows yet, so this edit would make a second one.
  if (getEditStack().some(({ id, type }) => type === "layout" && !RED.nodes.node(id)))
    throw new Error(translate("sidebar.closeForm"));
  const [depth, dirty] = [RED.history.depth(), RED.nodes.dirty()];
  let result: T;
  try {
    result = edit();
  } catch (error) {
    while (RED.history.depth() > depth) RED.history.pop();
    throw error;
  }
  const events = RED.history.list().splice(depth);
  if (events.length > 0) RED.history.push({ t: "multi", events, dirty } as never);
  return result;
}
