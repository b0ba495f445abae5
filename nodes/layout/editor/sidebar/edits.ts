import { asOneEdit, nodesWithOpenForms } from "../../../common/editor/node-red";
import { translate } from "../../../common/editor/strings";

/** `asOneEdit` for the sidebar, which can be used while a form is open. */
export function editFlows<T>(edit: () => T): T {
  // A layout that is still being added is not in the flows yet, so this edit would make a second one.
  if (nodesWithOpenForms().some(({ id, type }) => type === "layout" && !RED.nodes.node(id)))
    throw new Error(translate("sidebar.closeForm"));
  return asOneEdit(edit);
}
