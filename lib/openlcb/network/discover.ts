import { linkDownError } from "../../link/link";
import type { KnownNode } from "./directory";
import type { NodeId } from "../ids";
import type { LocalNode } from "../node/local-node";
import { Mti } from "../messages/mti";

/** Nodes have 750 ms to answer. */
const ROLL_CALL_MS = 1000;
const NODES_ASKED_AT_ONCE = 8;

function whileUp(node: LocalNode, ms: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const cancel = node.timers.after(ms, () => {
      unsubscribe();
      resolve();
    });
    const unsubscribe = node.stateChanged.on((state) => {
      if (state.phase === "up") return;
      cancel();
      unsubscribe();
      reject(linkDownError(state));
    });
  });
}

async function rollCall(node: LocalNode): Promise<NodeId[]> {
  const present = new Set<NodeId>();
  const listeners = [Mti.verified, Mti.verifiedSimple].map((mti) =>
    node.on(mti, ({ source }) => source && present.add(source)),
  );
  try {
    await node.send(Mti.verifyNode);
    await whileUp(node, ROLL_CALL_MS);
  } finally {
    for (const unsubscribe of listeners) unsubscribe();
  }
  return [...present].sort();
}

/** Asks who is there, then asks each for its name and protocols. A node that gives neither is still listed. */
export async function discover(node: LocalNode): Promise<KnownNode[]> {
  const ids = await rollCall(node);
  const unasked = ids.values();
  const askInTurn = async (): Promise<void> => {
    for (const id of unasked) {
      if (node.state.phase !== "up") throw linkDownError(node.state);
      await Promise.allSettled([node.readProtocols(id), node.readSnip(id)]);
    }
  };
  await Promise.all(Array.from({ length: NODES_ASKED_AT_ONCE }, askInTurn));
  return ids.flatMap((id) => node.directory.get(id) ?? []);
}
