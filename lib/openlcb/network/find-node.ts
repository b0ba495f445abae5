import { show, SignalboxError } from "../../core/errors";
import { readText } from "../../core/values";
import type { OpenLcbBus } from "./bus";
import type { KnownNode } from "./directory";
import { asNodeId, type NodeId } from "../ids";

const NAMES_SHOWN = 10;

/** A node by its id, or by the name that its user gave it, in any letter case. */
export async function findNode(bus: OpenLcbBus, idOrName: unknown): Promise<NodeId> {
  const text = readText("node", idOrName);
  const id = asNodeId(text);
  if (id) return id;
  // Asked afresh each time: a name that has moved to another board must not send a write to the old one.
  const nodes = await bus.discover();
  const nameOf = ({ snip }: KnownNode): string => snip?.name.trim() ?? "";
  const matches = nodes.filter((node) => text !== "" && nameOf(node).toLowerCase() === text.toLowerCase());
  const [only, second] = matches;
  if (only && !second) return only.id;
  if (only) {
    const ids = matches.slice(0, NAMES_SHOWN).map((node) => node.id);
    throw new SignalboxError(
      "bad-input",
      `${matches.length} nodes are called ${show(text)}: use one of ${ids.join(", ")}`,
    );
  }
  const known = nodes.slice(0, NAMES_SHOWN).map((node) => (nameOf(node) ? show(nameOf(node)) : node.id));
  throw new SignalboxError(
    "not-found",
    `No node is called ${show(text)}: use an id or a name, such as ${known.join(", ")}`,
  );
}
