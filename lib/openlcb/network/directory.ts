import { Emitter, type Subscribable } from "../../core/emitter";
import type { NodeId } from "../ids";
import type { Protocol } from "../messages/protocols";
import type { Snip } from "../messages/snip";

export interface KnownNode {
  readonly id: NodeId;
  /** Absent once the node has left or the link was lost, until it is heard again. */
  readonly alias: number | undefined;
  /** One of our own nodes. */
  readonly own: boolean;
  /** These two are known once anybody has asked the node. */
  readonly snip?: Snip;
  readonly protocols?: readonly Protocol[];
  /** @internal The node has restarted, or had its settings written, since it gave its `snip`. */
  readonly mayBeRenamed?: true;
}

/** As many as there are aliases. Past this limit, the node that has been away longest is forgotten. */
const MAX_KNOWN_NODES = 4096;
/** Every alias is forgotten when a tool asks for them all, so a node has left only if it stays away this long. */
export const NODE_RETURNS_MS = 1000;

/** The nodes met so far, and which alias each one has. */
export class Directory implements Iterable<KnownNode> {
  readonly #nodes = new Map<NodeId, KnownNode>();
  readonly #ids = new Map<number, NodeId>();
  readonly #changed = new Emitter<KnownNode>();

  get changed(): Subscribable<KnownNode> {
    return this.#changed;
  }

  [Symbol.iterator](): Iterator<KnownNode> {
    return this.#nodes.values();
  }

  get(id: NodeId): KnownNode | undefined {
    return this.#nodes.get(id);
  }

  idOf(alias: number): NodeId | undefined {
    return this.#ids.get(alias);
  }

  learn(id: NodeId, alias: number, own: boolean): void {
    const known = this.#nodes.get(id);
    // A foreign node that has the id of one of our nodes must not take over our node's entry.
    if (known?.alias === alias || (known?.own && known.alias !== undefined && !own)) return;
    this.release(alias);
    if (known?.alias !== undefined) this.#ids.delete(known.alias);
    this.#ids.set(alias, id);
    if (!known && this.#nodes.size >= MAX_KNOWN_NODES) this.#forgetOne();
    this.#put({ ...known, id, alias, own });
  }

  describe(id: NodeId, facts: Pick<KnownNode, "snip" | "protocols">): void {
    const known = this.#nodes.get(id);
    if (!known) return;
    const described = { ...known, ...facts };
    if (facts.snip) delete described.mayBeRenamed;
    this.#put(described);
  }

  /** @internal */
  doubtName(id: NodeId): void {
    const known = this.#nodes.get(id);
    if (known?.snip && !known.own) this.#put({ ...known, mayBeRenamed: true });
  }

  release(alias: number): void {
    const known = this.#nodes.get(this.#ids.get(alias) ?? "");
    if (!known) return;
    this.#ids.delete(alias);
    this.#nodes.delete(known.id);
    this.#put({ ...known, alias: undefined });
  }

  releaseOthers(): void {
    for (const { alias, own } of [...this]) if (alias !== undefined && !own) this.release(alias);
  }

  #put(node: KnownNode): void {
    this.#nodes.set(node.id, node);
    this.#changed.emit(node);
  }

  #forgetOne(): void {
    for (const { id, alias } of this) {
      if (alias !== undefined) continue;
      this.#nodes.delete(id);
      return;
    }
  }
}
