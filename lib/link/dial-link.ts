import { SignalboxError, toError } from "../core/errors";
import type { Cancel, Timers } from "../core/timers";
import { LONGEST_RETRY_MS, retryDelay } from "./backoff";
import type { Channel } from "./channel";
import { Link } from "./link";

/** Opens one channel, or fails with the cause in a user's words. It should give up early when aborted. */
export type Dialer = (abort: AbortSignal) => Promise<Channel>;

/** Keeps one channel open, dialling again with back-off whenever it is lost. */
export class DialLink extends Link {
  readonly #label: string;
  readonly #dial: Dialer;
  readonly #timers: Timers;
  readonly #abort = new AbortController();
  #channel: Channel | undefined;
  #attempt: Promise<void> | undefined;
  #cancelRetry: Cancel | undefined;
  #failures = 0;

  constructor(label: string, dial: Dialer, timers: Timers) {
    super(label);
    this.#label = label;
    this.#dial = dial;
    this.#timers = timers;
  }

  open(): void {
    if (!this.#isClosed()) this.#attempt ??= this.#connect();
  }

  async close(): Promise<void> {
    this.#abort.abort();
    this.#cancelRetry?.();
    this.setState({ phase: "closed", label: this.#label });
    await Promise.all([this.#channel?.close(), this.#attempt]);
  }

  #isClosed(): boolean {
    return this.#abort.signal.aborted;
  }

  async #connect(): Promise<void> {
    try {
      // A serial port stays locked until its last channel has let go.
      await this.#channel?.close();
      if (this.#isClosed()) return;
      const channel = await this.#dial(this.#abort.signal);
      if (this.#isClosed()) await channel.close();
      else this.#adopt(channel);
    } catch (error) {
      this.#retry(toError(error));
    }
  }

  #adopt(channel: Channel): void {
    const since = this.#timers.now();
    const lost = (error?: SignalboxError): void => {
      // A peer that accepts and hangs up at once must not reset the back-off.
      if (this.#timers.now() - since > LONGEST_RETRY_MS) this.#failures = 0;
      this.#retry(error ?? new SignalboxError("link-down", `The connection to ${this.#label} ended`));
    };
    this.#channel = channel;
    if (channel.isOpen) {
      channel.closed.on(lost);
      this.announce(channel);
    } else {
      lost();
    }
    if (channel.isOpen) this.setState({ phase: "up", label: this.#label });
  }

  #retry(error: SignalboxError): void {
    if (this.#isClosed()) return;
    this.#cancelRetry = this.#timers.after(retryDelay(this.#failures++), () => {
      this.#attempt = this.#connect();
    });
    this.setState({ phase: "down", label: this.#label, error });
  }
}
