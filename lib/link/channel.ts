import { SignalboxError, toError } from "../core/errors";
import { Emitter, type Subscribable } from "../core/emitter";

/** Bytes that a peer may leave unread before it is dropped. */
const MAX_BACKLOG_BYTES = 1024 * 1024;

/** What a kind of transport must supply to become a {@link Channel}. */
export interface Carrier {
  write(bytes: Buffer): void;
  backlog(): number;
  setReading(reading: boolean): void;
  /** Releases the socket or port. `flush` asks for a short try at sending what is still waiting. */
  release(flush: boolean): Promise<void>;
}

/**
 * One open connection to one peer. A channel never reopens: its link makes a new channel, so whatever a protocol keeps
 * for each channel (a framer, half a request) starts clean after a reconnect.
 */
export class Channel {
  /** The peer in words: `127.0.0.1:1234`, `/dev/ttyACM0`. */
  readonly label: string;
  /** Past this many unsent bytes the channel fails, rather than grow or hold up others. */
  maxBacklog: number = MAX_BACKLOG_BYTES;
  readonly #carrier: Carrier;
  readonly #data = new Emitter<Buffer>();
  readonly #closed = new Emitter<SignalboxError | undefined>();
  #released: Promise<void> | undefined;

  constructor(label: string, carrier: Carrier) {
    this.label = label;
    this.#carrier = carrier;
  }

  /** Received bytes, split anywhere (over UDP, one datagram each). A listener may keep the buffer. */
  get data(): Subscribable<Buffer> {
    return this.#data;
  }

  /** Fires once, with the cause, or with nothing when this side closed it. */
  get closed(): Subscribable<SignalboxError | undefined> {
    return this.#closed;
  }

  get isOpen(): boolean {
    return this.#released === undefined;
  }

  /** Bytes written and not yet taken by the system. */
  get backlog(): number {
    return this.#carrier.backlog();
  }

  /** Never throws, and does nothing once closed. Do not change the bytes afterwards. Text goes as Latin-1. */
  write(bytes: Uint8Array | string): void {
    if (!this.isOpen) return;
    this.#carrier.write(toBuffer(bytes));
    if (this.#carrier.backlog() > this.maxBacklog) {
      this.fail(
        new SignalboxError("limit", `${this.label} stopped reading: over ${this.maxBacklog} bytes were waiting`),
      );
    }
  }

  /** Stops or resumes `data`, which holds back a peer that sends faster than it can be served. */
  setReading(reading: boolean): void {
    if (this.isOpen) this.#carrier.setReading(reading);
  }

  /** For the carrier: hands received bytes to the listeners. If a listener throws, only this channel fails. */
  receive(bytes: Buffer): void {
    if (!this.isOpen) return;
    try {
      this.#data.emit(bytes);
    } catch (error) {
      this.fail(toError(error));
    }
  }

  /** Drops the connection for a reason, such as a peer gone silent. A dialling link then reconnects. */
  fail(error: SignalboxError): void {
    void this.#end(error);
  }

  /** Resolves when the socket or port is free again. */
  close(): Promise<void> {
    return this.#end(undefined);
  }

  #end(error: SignalboxError | undefined): Promise<void> {
    if (this.#released) return this.#released;
    this.#released = this.#carrier.release(error === undefined);
    this.#closed.emit(error);
    return this.#released;
  }
}

function toBuffer(bytes: Uint8Array | string): Buffer {
  if (typeof bytes === "string") return Buffer.from(bytes, "latin1");
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes);
}
