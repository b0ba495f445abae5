/** The connection that a form has chosen: its names, and opening it before a deploy. */
import { Names, readNames } from "../../../../lib/names/names";
import type { EditedNode } from "../../editor/form";
import { post } from "../../editor/requests";
import { translate } from "../../editor/strings";
import type { Saved } from "../../fields";
import { configNodes } from "../../layout/editor/layout-node";
import { connectionLabel } from "../connection-label";

/** Node-RED saves only the properties that a node declares, so `checkedNames` stays in the browser. */
type ConnectionNode = EditedNode & { checkedNames?: { readonly saved: unknown; readonly names: Names } };

function configNode(id: unknown): ConnectionNode | undefined {
  return (typeof id === "string" && (RED.nodes.node(id) as ConnectionNode | null)) || undefined;
}

/** A connection's names as the editor has them, deployed or not. Every label needs them, so a list is read only once. */
export function namesOf(connection: unknown): Names {
  const node = configNode(connection);
  if (!node?.names) return new Names();
  try {
    if (node.checkedNames?.saved !== node.names)
      node.checkedNames = { saved: node.names, names: readNames(node.names) };
    return node.checkedNames.names;
  } catch {
    // The connection's own form shows what is wrong with its list.
    return new Names();
  }
}

/** The label of a connection that has no name. */
export function labelOfConnection(_saved: Saved, node: EditedNode): string {
  return connectionLabel(node, configNodes(node.type), translate);
}

/** Makes sure that the chosen connection runs, and returns its id. One that is not deployed is opened for a while. */
export async function ensureOpen(connection: unknown): Promise<string> {
  const node = configNode(connection);
  if (!node) throw new Error(translate("bus.chooseConnection"));
  const { defaults } = node._def as { defaults: object };
  await openUndeployed(node, Object.fromEntries(Object.keys(defaults).map((name) => [name, node[name]])));
  return node.id;
}

export async function openUndeployed({ id, type }: EditedNode, settings: object): Promise<void> {
  // A user who may only read can still learn from a connection that is deployed.
  if (RED.user.hasPermission("signalbox.write")) await post("layout/preview", { node: { ...settings, id, type } });
}
