import type { SignalboxError } from "../../core/errors";
import { Emitter, type Subscribable } from "../../core/emitter";
import type { Channel } from "../../link/channel";
import type { HasLinkState, Link, LinkState } from "../../link/link";

/** Ten bits at 16.66 kbaud. */
export const BYTE_MS = 0.6;
/** The silence before a message, at its longest. */
const BACKOFF_MS = 3;

export function wireTimeMs(message: Uint8Array): number {
  return BACKOFF_MS + BYTE_MS * message.length;
}

/** Carries whole LocoNet messages, checksum included, to and from a bus. */
export interface LocoNetTransport extends HasLinkState {
  /** Each valid message on the bus. Never fires inside `write`. */
  readonly received: Subscribable<Uint8Array>;
  /** The message last written did not reach the bus, for the reason given. */
  readonly rejected?: Subscribable<string>;
  /** How long a written message may take to come back, or `undefined` where it never does. */
  readonly echoTimeoutMs: number | undefined;
  /** Given where the command station is known to have its own messages for the programming track. */
  readonly programmer?: "intellibox" | undefined;
  /** Called only while the state is `up`. */
  write(message: Uint8Array): void;
  /** Forces a reconnect. The bus watches for a silent peer only where this is given. */
  drop?(error: SignalboxError): void;
  open(): void;
  close(): Promise<void>;
}

/** Where a dialect hands what it reads. */
export interface Inbox {
  receive(message: Uint8Array): void;
  reject(reason: string): void;
}

/** How messages are framed on a channel, such as bare bytes or lines of text. Starts reading, and returns the writer. */
export type Dialect = (channel: Channel, inbox: Inbox) => (message: Uint8Array) => void;

export interface LinkTransportOptions extends Pick<LocoNetTransport, "programmer"> {
  readonly echoTimeoutMs: number | undefined;
  /** False for a dialect that notices a silent peer by itself. */
  readonly watched?: boolean;
}

/** A transport that speaks a dialect on each channel that a link opens. */
export function linkTransport(link: Link, dialect: Dialect, options: LinkTransportOptions): LocoNetTransport {
  const received = new Emitter<Uint8Array>();
  const rejected = new Emitter<string>();
  const inbox: Inbox = { receive: (message) => received.emit(message), reject: (reason) => rejected.emit(reason) };
  let current: { channel: Channel; write: (message: Uint8Array) => void } | undefined;
  link.opened.on((channel) => {
    current = { channel, write: dialect(channel, inbox) };
  });
  return {
    get state(): LinkState {
      return link.state;
    },
    stateChanged: link.stateChanged,
    received,
    rejected,
    echoTimeoutMs: options.echoTimeoutMs,
    programmer: options.programmer,
    write: (message) => current?.write(message),
    drop: options.watched === false ? undefined : (error) => current?.channel.fail(error),
    open: () => link.open(),
    close: () => link.close(),
  };
}
