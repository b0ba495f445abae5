import { SignalboxError } from "../../core/errors";
import { TaskQueue } from "../../core/task-queue";
import type { Address } from "../messages/message";

/** Runs the tasks for one peer in order, and those for different peers side by side. */
export class PeerQueues {
  readonly #what: string;
  readonly #limits: { readonly perPeer: number; readonly inAll: number };
  readonly #queues = new Map<Address, TaskQueue>();
  #waiting = 0;

  /** @param what names the tasks in the refusal, in the plural. */
  constructor(what: string, { perPeer = Infinity, inAll = Infinity }: { perPeer?: number; inAll?: number }) {
    this.#what = what;
    this.#limits = { perPeer, inAll };
  }

  run<R>(peer: Address, task: () => Promise<R>): Promise<R> {
    const { perPeer, inAll } = this.#limits;
    if (this.#waiting >= inAll) {
      return Promise.reject(new SignalboxError("limit", `Too many ${this.#what} are waiting: the limit is ${inAll}`));
    }
    const queue = this.#queues.get(peer) ?? new TaskQueue(this.#what, perPeer);
    this.#queues.set(peer, queue);
    this.#waiting++;
    const result = queue.run(async () => {
      try {
        return await task();
      } catch (error) {
        // Otherwise each task behind this one would wait 5 s more for the link, and could go out long after it was given.
        if (error instanceof SignalboxError && error.code === "link-down") queue.failWaiting(error);
        throw error;
      } finally {
        if (queue.size === 1) this.#queues.delete(peer);
      }
    });
    return result.finally(() => this.#waiting--);
  }
}
