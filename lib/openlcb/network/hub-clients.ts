import type { Channel } from "../../link/channel";
import { mtiOf, sourceAliasOf, type CanFrame } from "../can/frame";
import { nodeIdAt, type NodeId } from "../ids";
import { isInitialized, isVerified, Mti } from "../messages/mti";
import type { LocalNode } from "../node/local-node";

/**
 * Knows which nodes are behind which client of our hub. A Wi-Fi gateway can drop out and return while the hub stays up,
 * and the boards behind it notice nothing. So they say neither that they have left, nor what has changed meanwhile.
 */
export class HubClients {
  readonly #node: LocalNode;
  readonly #byAlias = new Map<number, { readonly id: NodeId; readonly client: Channel }>();

  constructor(node: LocalNode) {
    this.#node = node;
  }

  /**
   * Gives the listener for the client's frames.
   * @param isLate is true if the bus was up before this client joined, so that the client has missed our questions
   * about states.
   */
  add(client: Channel, isLate: boolean): (frames: readonly CanFrame[]) => void {
    client.closed.on(() => this.#forget(client));
    if (isLate) this.#node.post(Mti.verifyNode);
    return (frames) => {
      for (const frame of frames) {
        const mti = mtiOf(frame);
        if (!isVerified(mti) && !isInitialized(mti)) continue;
        const alias = sourceAliasOf(frame);
        const isNew = this.#byAlias.get(alias)?.client !== client;
        this.#byAlias.set(alias, { id: nodeIdAt(frame.data), client });
        // A node that has just started gives its states unasked.
        if (isLate && isNew && isVerified(mti)) this.#node.post(Mti.identifyEventsAddressed, undefined, alias);
      }
    };
  }

  #forget(lost: Channel): void {
    const { directory } = this.#node;
    for (const [alias, { id, client }] of this.#byAlias) {
      if (client !== lost) continue;
      this.#byAlias.delete(alias);
      if (directory.idOf(alias) === id) directory.release(alias);
    }
  }
}
