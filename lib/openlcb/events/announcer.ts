import { idBytes, type EventId } from "../ids";
import type { LocalNode } from "../node/local-node";

/** Few enough that a command never waits long behind them. */
const BATCH = 16;

/**
 * Sends a node's announcements a few at a time, since thousands may be due at once. One that is asked for again while
 * it waits goes out once, and its MTI is chosen as it leaves, so the state that it gives is never stale.
 */
export class Announcer {
  readonly #node: LocalNode;
  readonly #due = new Map<string, { readonly event: EventId; readonly mti: () => number | undefined }>();
  #inFlight = 0;

  constructor(node: LocalNode) {
    this.#node = node;
  }

  /** @param mti gives `undefined` if there is no longer anything to say. */
  add(topic: string, event: EventId, mti: () => number | undefined): void {
    if (!this.#node.isOnline) return;
    this.#due.set(`${topic} ${event}`, { event, mti });
    this.resume();
  }

  resume(): void {
    if (this.#inFlight >= BATCH) return;
    for (const [key, { event, mti }] of this.#due) {
      if (this.#inFlight >= BATCH || !this.#node.isOnline) return;
      this.#due.delete(key);
      const chosen = mti();
      if (chosen === undefined) continue;
      this.#inFlight++;
      this.#node.post(chosen, idBytes(event), undefined, () => this.#left());
    }
  }

  #left(): void {
    queueMicrotask(() => {
      this.#inFlight--;
      this.resume();
    });
  }
}
