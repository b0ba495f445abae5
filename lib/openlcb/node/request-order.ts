import { SignalboxError } from "../../core/errors";
import type { NodeId } from "../ids";
import type { LocalNode } from "./local-node";
import { PeerQueues } from "./peer-queues";

const MAX_WAITING_REQUESTS = 1000;

/** Runs the requests from one of our nodes to one peer in order, whichever part of the program makes them. */
export class Turns {
  readonly #what: string;
  readonly #queues = new WeakMap<LocalNode, PeerQueues<NodeId>>();
  #waiting = 0;

  /** @param what names the requests in the refusal, in the plural. */
  constructor(what: string) {
    this.#what = what;
  }

  async take<R>(node: LocalNode, peer: NodeId, request: () => Promise<R>): Promise<R> {
    if (this.#waiting >= MAX_WAITING_REQUESTS) {
      throw new SignalboxError("limit", `Too many ${this.#what} are waiting: the limit is ${MAX_WAITING_REQUESTS}`);
    }
    const queues = this.#queues.get(node) ?? new PeerQueues<NodeId>(this.#what, Infinity);
    this.#queues.set(node, queues);
    this.#waiting++;
    try {
      return await queues.run(peer, request);
    } finally {
      this.#waiting--;
    }
  }
}
