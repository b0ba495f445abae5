import { idBytes, type EventId } from "../ids";
import { Mti } from "../messages/mti";
import type { OwnNode } from "../node/own-node";
import type { Unsent } from "../node/sender";

/** Few enough that a command never waits long behind them. */
const BATCH = 16;

/**
 * Sends a node's announcements a few at a time, since thousands may be due at once. An announcement that is added twice
 * goes out once. Its MTI is chosen at the write, so its state is never stale.
 */
export class Announcer {
  readonly #node: OwnNode;
  readonly #due = new Map<string, { readonly event: EventId; readonly mti: () => number | undefined }>();
  #inFlight = 0;

  constructor(node: OwnNode) {
    this.#node = node;
  }

  /** @param mti gives `undefined` if there is no longer anything to say. */
  add(topic: string, event: EventId, mti: () => number | undefined): void {
    if (!this.#node.isOnline) return;
    this.#due.set(`${topic} ${event}`, { event, mti });
    this.#sendDue();
  }

  /** Goes ahead of the announcements that are due. */
  sendNow(event: EventId, mti: () => number | undefined, settle?: () => void): void {
    const data = idBytes(event);
    const prepare = (): Unsent[] => {
      const chosen = mti();
      return chosen === undefined ? [] : [{ mti: chosen, data }];
    };
    // The MTI given here only holds the message's place in the queue.
    this.#node.sender.queue({ mti: Mti.producerUnknown, data }, "answer", { prepare, settle });
  }

  #sendDue(): void {
    if (this.#inFlight >= BATCH) return;
    for (const [key, { event, mti }] of this.#due) {
      if (this.#inFlight >= BATCH || !this.#node.isOnline) return;
      this.#due.delete(key);
      this.#inFlight++;
      this.sendNow(event, mti, () => this.#left());
    }
  }

  #left(): void {
    queueMicrotask(() => {
      this.#inFlight--;
      this.#sendDue();
    });
  }
}
