import { randomBytes } from "node:crypto";
import type { FastClock } from "../../clock/fast-clock";

const senders = new Map<string, FastClock>();

/**
 * Message ids that tell which clock sent a report, and since which setting. Messages take time to arrive, so clocks
 * that are wired in a ring would otherwise take each other's old reports for settings, and swap times without end.
 */
export class ReportIds {
  readonly #clock: FastClock;
  readonly #sender = randomBytes(6).toString("hex");
  #count = 0;

  constructor(clock: FastClock) {
    this.#clock = clock;
    senders.set(this.#sender, clock);
  }

  next(): string {
    return `${this.#sender}-${this.#clock.revision}-${this.#count++}`;
  }

  /** False for this clock's own report, and for that of a clock which has been set since. */
  isNews(id: unknown): boolean {
    const [sender = "", revision] = typeof id === "string" ? id.split("-") : [];
    const clock = senders.get(sender);
    return !clock || (clock !== this.#clock && clock.revision === Number(revision));
  }

  close(): void {
    senders.delete(this.#sender);
  }
}
