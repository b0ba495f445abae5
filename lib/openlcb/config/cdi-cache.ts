import type { NodeId } from "../ids";
import { Mti } from "../messages/mti";
import type { LocalNode } from "../node/local-node";
import type { Cdi } from "../cdi/model";

const MAX_REMEMBERED = 16;

/** The CDIs that one of our nodes read last. A large one takes a minute to read, and holds until its node restarts. */
export class CdiCache {
  readonly #entries = new Map<NodeId, { cdi?: Cdi }>();

  constructor(node: LocalNode) {
    for (const mti of [Mti.initialized, Mti.initializedSimple]) {
      node.on(mti, ({ source }) => this.#entries.delete(source ?? ""));
    }
    node.stateChanged.on(({ phase }) => phase !== "up" && this.#entries.clear());
  }

  async get(target: NodeId, read: () => Promise<Cdi>): Promise<Cdi> {
    // The entry is made before the read, so that a restart during the read removes it and the old CDI is not kept.
    const entry = this.#entries.get(target) ?? {};
    this.#entries.delete(target);
    this.#entries.set(target, entry);
    const [oldest = ""] = this.#entries.keys();
    if (this.#entries.size > MAX_REMEMBERED) this.#entries.delete(oldest);
    return (entry.cdi ??= await read());
  }
}
