/** The connection that a form has chosen: its names, and opening it before a deploy. */
import { BUS_NAMES } from "../../../../lib/buses";
import { namesFromLayouts } from "../../../../lib/names/from-layouts";
import { Names, readNames } from "../../../../lib/names/names";
import type { EditedNode } from "../../editor/form";
import { definitions } from "../../editor/define-editor";
import { mayWrite } from "../../editor/node-red";
import { post } from "../../editor/requests";
import { translate } from "../../editor/strings";
import type { Saved } from "../../fields";
import { configNodes } from "../../editor/config-nodes";
import { connectionsOf, connectionType } from "../../layout/connections";
import { connectionLabel } from "../connection-label";

export const CONNECTION_TYPES = BUS_NAMES.map(connectionType);

/** Node-RED saves only the properties that a node declares, so `checkedNames` stays in the browser. */
type ConnectionNode = EditedNode & { checkedNames?: { readonly sources: readonly unknown[]; readonly names: Names } };

function configNode(id: unknown): ConnectionNode | undefined {
  return (typeof id === "string" && (RED.nodes.node(id) as ConnectionNode | null)) || undefined;
}

/**
 * A connection's names, and those of the things that layouts have on it, as the editor has them, deployed or not. Every
 * label needs them, so the lists are read again only when one of them has been replaced.
 */
export function namesOf(connection: unknown): Names {
  const node = configNode(connection);
  if (!node) return new Names();
  const layouts = configNodes("layout").filter((layout) => !layout.d);
  const sources = [node.names, ...layouts.flatMap((layout) => [layout.things, [...connectionsOf(layout)].join()])];
  const checked = node.checkedNames;
  if (checked?.sources.length === sources.length && checked.sources.every((each, at) => each === sources[at])) {
    return checked.names;
  }
  const names = ownNames(node);
  names.setThings(namesFromLayouts(layouts, node.id));
  node.checkedNames = { sources, names };
  return names;
}

function ownNames(connection: ConnectionNode): Names {
  try {
    return readNames(connection.names);
  } catch {
    // The connection's own form shows what is wrong with its list.
    return new Names();
  }
}

/** The label of a connection that has no name. */
export function labelOfConnection(_saved: Saved, node: EditedNode): string {
  return connectionLabel(node, configNodes(node.type), translate);
}

/** Makes sure that the chosen connection runs, and returns its id. An undeployed connection opens for a while. */
export async function ensureOpen(connection: unknown): Promise<string> {
  const node = configNode(connection);
  if (!node) throw new Error(translate("bus.chooseConnection"));
  const defaults = definitions.get(node.type)?.defaults ?? {};
  await openUndeployed(node, Object.fromEntries(Object.keys(defaults).map((name) => [name, node[name]])));
  return node.id;
}

export async function openUndeployed({ id, type }: EditedNode, settings: object): Promise<void> {
  // A user who may only read can still learn from a connection that is deployed.
  if (mayWrite()) await post("layout/preview", { node: { ...settings, id, type } });
}
