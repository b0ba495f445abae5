import { SignalboxError } from "../core/errors";
import { TaskQueue } from "../core/task-queue";
import type { NodeId } from "./ids";
import type { LocalNode } from "./local-node";

const MAX_WAITING_REQUESTS = 1000;

/** Runs the requests from one of our nodes to one peer in order, whichever part of the program makes them. */
export class Turns {
  readonly #what: string;
  readonly #queues = new WeakMap<LocalNode, Map<NodeId, TaskQueue>>();
  #waiting = 0;

  /** @param what names the requests in the refusal, in the plural. */
  constructor(what: string) {
    this.#what = what;
  }

  async take<R>(node: LocalNode, peer: NodeId, request: () => Promise<R>): Promise<R> {
    if (this.#waiting >= MAX_WAITING_REQUESTS) {
      throw new SignalboxError("limit", `Too many ${this.#what} are waiting: the limit is ${MAX_WAITING_REQUESTS}`);
    }
    const queues = this.#queues.get(node) ?? new Map<NodeId, TaskQueue>();
    const queue = queues.get(peer) ?? new TaskQueue(this.#what, Infinity);
    this.#queues.set(node, queues.set(peer, queue));
    this.#waiting++;
    try {
      return await queue.run(async () => {
        try {
          return await request();
        } catch (error) {
          // Those behind it would otherwise go out when the link came back, however much later that was.
          if (error instanceof SignalboxError && error.code === "link-down") queue.failWaiting(error);
          throw error;
        } finally {
          if (queue.size === 1) queues.delete(peer);
        }
      });
    } finally {
      this.#waiting--;
    }
  }
}
