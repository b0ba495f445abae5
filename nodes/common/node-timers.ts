import type { Cancel, Timers } from "../../lib/core/timers";

/** One node's timers: none outlives the node, and none can take Node-RED down by throwing. */
export class NodeTimers implements Timers {
  readonly #timers: Timers;
  readonly #fault: (error: unknown) => void;
  readonly #running = new Set<Cancel>();
  #stopped = false;

  constructor(timers: Timers, fault: (error: unknown) => void) {
    this.#timers = timers;
    this.#fault = fault;
  }

  now(): number {
    return this.#timers.now();
  }

  after(ms: number, action: () => void): Cancel {
    if (this.#stopped) return () => undefined;
    const cancel = this.#timers.after(ms, () => {
      this.#running.delete(cancel);
      try {
        action();
      } catch (error) {
        this.#fault(error);
      }
    });
    this.#running.add(cancel);
    return () => {
      if (this.#running.delete(cancel)) cancel();
    };
  }

  stop(): void {
    this.#stopped = true;
    for (const cancel of this.#running) cancel();
    this.#running.clear();
  }
}
