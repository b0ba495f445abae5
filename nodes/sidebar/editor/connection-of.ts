import { Names, readNames } from "../../../lib/names/names";
import type { EditedNode } from "../../common/editor/form";
import { layoutAction, text } from "./parts";

const NO_NAMES = new Names();
const read = new WeakMap<object, Names>();

function configNode(id: unknown): EditedNode | undefined {
  return (typeof id === "string" && (RED.nodes.node(id) as EditedNode | null)) || undefined;
}

/** The names of a connection as the editor has it, deployed or not. Each saved list is read once. */
export function namesOf(connection: unknown): Names {
  const saved = configNode(connection)?.names;
  if (!Array.isArray(saved)) return NO_NAMES;
  try {
    const names = read.get(saved) ?? readNames(saved);
    read.set(saved, names);
    return names;
  } catch {
    // The connection's own form shows what is wrong with its list.
    return NO_NAMES;
  }
}

/** Makes sure that the chosen connection runs, opening it for the time being if it has not been deployed. */
export async function ensureOpen(connection: unknown): Promise<string> {
  const node = configNode(connection);
  if (!node) throw new Error(text("chooseConnection"));
  const { defaults } = node._def as { defaults: object };
  await openUndeployed(node, Object.fromEntries(Object.keys(defaults).map((name) => [name, node[name]])));
  return node.id;
}

export async function openUndeployed({ id, type }: EditedNode, settings: object): Promise<void> {
  // A user who may only read can still learn from a connection that is deployed.
  if (RED.user.hasPermission("signalbox.write")) await layoutAction("preview", { node: { ...settings, id, type } });
}
