import { SignalboxError } from "../../core/errors";
import { Deadline, type Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";

/** More than the longest directory. */
const MAX_REPLY_BYTES = 256 * 1024;

/** Reads a reply piece by piece, as a host does, since only its content tells how long it is. */
export class ReplyReader {
  readonly #channel: Channel;
  readonly #timeoutMs: number;
  readonly #silence: Deadline;
  #bytes = Buffer.alloc(0);
  #received = 0;
  #wake: (() => void) | undefined;
  #failure: SignalboxError | undefined;

  constructor(channel: Channel, timers: Timers, timeoutMs: number) {
    this.#channel = channel;
    this.#timeoutMs = timeoutMs;
    // A late reply would be mistaken for the next command's, so a timeout closes the connection.
    this.#silence = new Deadline(timers, () =>
      channel.fail(new SignalboxError("timeout", `The drive at ${channel.label} did not answer in ${timeoutMs} ms`)),
    );
    channel.data.on((chunk) => this.#receive(chunk));
    channel.closed.on((error) => {
      this.#failure = error;
      this.#silence.stop();
      this.#wake?.();
    });
  }

  /** Forgets what was left unread, and throws if the connection is gone. */
  reset(): void {
    this.#checkOpen();
    this.#bytes = Buffer.alloc(0);
    this.#received = 0;
  }

  async bytes(count: number): Promise<Buffer> {
    while (this.#bytes.length < count) await this.#more();
    const taken = this.#bytes.subarray(0, count);
    this.#bytes = this.#bytes.subarray(count);
    return taken;
  }

  async byte(): Promise<number> {
    return (await this.bytes(1)).readUInt8(0);
  }

  /** Text ended by zero. */
  async text(): Promise<string> {
    while (!this.#bytes.includes(0)) await this.#more();
    return (await this.bytes(this.#bytes.indexOf(0) + 1)).toString("latin1").slice(0, -1);
  }

  #receive(chunk: Buffer): void {
    this.#received += chunk.length;
    if (this.#received > MAX_REPLY_BYTES) {
      throw new SignalboxError("limit", `The drive sent a reply of over ${MAX_REPLY_BYTES} bytes`);
    }
    this.#bytes = Buffer.concat([this.#bytes, chunk]);
    this.#silence.clear();
    this.#wake?.();
  }

  #more(): Promise<void> {
    this.#checkOpen();
    this.#silence.set(this.#timeoutMs);
    return new Promise((resolve) => (this.#wake = resolve));
  }

  #checkOpen(): void {
    if (!this.#channel.isOpen) throw this.#failure ?? new SignalboxError("closed", "The link to the drive was closed");
  }
}
