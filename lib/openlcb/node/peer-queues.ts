import { SignalboxError } from "../../core/errors";
import { TaskQueue } from "../../core/task-queue";

/** A queue for each peer, which lasts only while it has work. */
export class PeerQueues<Peer> {
  readonly #what: string;
  readonly #limit: number;
  readonly #queues = new Map<Peer, TaskQueue>();

  /** @param what names the tasks in the refusal, in the plural. The limit is for each peer. */
  constructor(what: string, limit: number) {
    this.#what = what;
    this.#limit = limit;
  }

  run<R>(peer: Peer, task: () => Promise<R>): Promise<R> {
    const queue = this.#queues.get(peer) ?? new TaskQueue(this.#what, this.#limit);
    this.#queues.set(peer, queue);
    return queue.run(async () => {
      try {
        return await task();
      } catch (error) {
        // Each of those behind it would otherwise wait its own 5 s, and could go out long after it was given.
        if (error instanceof SignalboxError && error.code === "link-down") queue.failWaiting(error);
        throw error;
      } finally {
        if (queue.size === 1) this.#queues.delete(peer);
      }
    });
  }
}
