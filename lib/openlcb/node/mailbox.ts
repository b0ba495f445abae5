import { cancelledError } from "../../core/cancel";
import { SignalboxError } from "../../core/errors";
import { Replies, type Expectation } from "../../core/replies";
import type { Unsubscribe } from "../../core/emitter";
import type { LocalNode } from "./local-node";

const MAX_KEPT = 256;

/**
 * What a peer sends during an exchange of several steps. The mailbox keeps what comes early, and fails for good when
 * the node loses the bus or the request is cancelled. Make one once the node is up, and close it afterwards.
 */
export class Mailbox<T> {
  readonly #replies: Replies<T>;
  readonly #kept: T[] = [];
  readonly #subscriptions: Unsubscribe[] = [];
  #failure: Error | undefined;

  constructor(node: LocalNode, signal?: AbortSignal) {
    this.#replies = new Replies(node.timers);
    const cancel = (): void => this.fail(cancelledError());
    if (signal?.aborted) cancel();
    signal?.addEventListener("abort", cancel);
    this.hold(
      () => signal?.removeEventListener("abort", cancel),
      node.stateChanged.on(({ phase }) => {
        if (phase === "closed")
          this.fail(new SignalboxError("closed", "The LCC connection was closed part of the way through"));
        else if (phase !== "up")
          this.fail(new SignalboxError("link-down", "The LCC bus was lost part of the way through"));
      }),
    );
  }

  /** Ends these subscriptions on `close`. */
  hold(...subscriptions: Unsubscribe[]): void {
    this.#subscriptions.push(...subscriptions);
  }

  put(item: T): void {
    if (!this.#replies.offer(item) && this.#kept.push(item) > MAX_KEPT) this.#kept.shift();
  }

  /** Takes the first item that matches, whether it has come already or comes in time. */
  async take<R>(expectation: Expectation<T, R>): Promise<R> {
    this.check();
    for (const [index, item] of this.#kept.entries()) {
      const result = expectation.match(item);
      if (result === undefined) continue;
      this.#kept.splice(index, 1);
      return result;
    }
    return this.#replies.expect(expectation);
  }

  clear(): void {
    this.#kept.length = 0;
  }

  /** Throws if the exchange has failed. */
  check(): void {
    if (this.#failure) throw this.#failure;
  }

  fail(error: Error): void {
    this.#failure ??= error;
    this.#replies.failAll(this.#failure);
  }

  close(): void {
    for (const unsubscribe of this.#subscriptions.splice(0)) unsubscribe();
    this.fail(cancelledError());
  }
}
