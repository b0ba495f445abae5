import { SignalboxError } from "../core/errors";
import { Deadline, type Timers } from "../core/timers";
import type { Channel } from "../link/channel";

export const QUIET_MS = 60_000;
export const PROBE_MS = 5000;

/**
 * Notices an uplink that has died without closing: after a quiet minute it asks who is there, and hangs up if nobody
 * answers. A bus on which no node has ever spoken may just be empty, so it is left alone.
 */
export class SilenceWatch {
  readonly #probe: () => void;
  readonly #recovered: () => void;
  readonly #deadline: Deadline;
  #channel: Channel | undefined;
  #probing = false;
  #error: SignalboxError | undefined;

  constructor(timers: Timers, probe: () => void, recovered: () => void) {
    this.#probe = probe;
    this.#recovered = recovered;
    this.#deadline = new Deadline(timers, () => this.#expire());
  }

  /** Set from when the peer fell silent until a frame is heard again, through any number of reconnects. */
  get error(): SignalboxError | undefined {
    return this.#error;
  }

  watch(channel: Channel): void {
    this.#channel = channel;
    this.#probing = false;
    channel.closed.on(() => this.#deadline.stop());
    if (this.#error) this.#deadline.set(PROBE_MS);
  }

  heard(): void {
    this.#probing = false;
    this.#deadline.set(QUIET_MS);
    if (!this.#error) return;
    this.#error = undefined;
    this.#recovered();
  }

  #expire(): void {
    if (!this.#probing) {
      this.#probing = true;
      this.#deadline.set(PROBE_MS);
      this.#probe();
    } else if (this.#channel) {
      const problem = `No LCC node answers on ${this.#channel.label}: check the layout's power and cables`;
      this.#error ??= new SignalboxError("link-down", problem, { reason: "silent" });
      this.#channel.fail(this.#error);
    }
  }
}
