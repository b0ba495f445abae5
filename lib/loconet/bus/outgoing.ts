import type { SignalboxError } from "../../core/errors";
import { decode } from "../messages/codec";
import { Opcode } from "../messages/opcodes";
import type { LocoNetMessage } from "../messages/table";

const DEFAULT_RETRIES = 2;

/**
 * The order in which waiting messages go. Three are the classes of command:
 *
 * - `stop` goes first, is never refused for a full queue, and is sent however late.
 * - `move` is sent now or never.
 * - `level`, as for a light, goes last. Only the latest value counts, and it is restated when the link returns.
 *
 * The other two are for housekeeping. `urgent`, such as an off pulse, goes ahead of the moves. `background`, such as
 * a question that nobody waits for, gives way to them for a moment.
 */
export const PRIORITIES = ["stop", "urgent", "move", "background", "level"] as const;

/** `normal` is another word for `move`. */
export type Priority = (typeof PRIORITIES)[number] | "normal";

export interface SendOptions {
  /** `move` unless given. Power off, and any message that stops a train, is a `stop` whatever is given. */
  readonly priority?: Priority;
  /** Runs just before each write to the wire, and withdraws the message by throwing. A stop is never checked. */
  readonly check?: (() => void) | undefined;
  /** Resends when no echo comes: 2 unless given. */
  readonly retries?: number;
  /** Comes back in the message's `Heard`. */
  readonly origin?: unknown;
  /** The message is passed on for someone else, such as JMRI, so listeners do not hear it as `own`. */
  readonly forwarded?: boolean;
  /** The message passes on a state that was learnt by asking elsewhere, so listeners hear it as `found`. */
  readonly found?: boolean;
  /** @internal Keeps the message through an outage, until it gets through. The default is true only for a stop. */
  readonly lasting?: boolean;
  /** @internal False for a level whose sender restates it after an outage, so that the bus need not. */
  readonly restated?: boolean;
  /** @internal What a stop or level sets, if not its address. A newer order for that subject replaces this order. */
  readonly subject?: string;
}

export interface Outcome {
  /** Called at each echo, so more than once for a message that the station refuses and we write again. */
  sent(): void;
  failed(error: SignalboxError): void;
}

/** One message on its way to the bus. */
export class Outgoing {
  /** What the next write will send, and what the last one sent. They differ if a slot write was brought up to date. */
  bytes: Uint8Array;
  written: Uint8Array;
  readonly message: LocoNetMessage;
  readonly options: SendOptions;
  readonly outcome: Outcome;
  readonly priority: (typeof PRIORITIES)[number];
  readonly retries: number;
  readonly lasting: boolean;
  /** When the message joined the queue, and its number in the order of joining. The queue sets both. */
  givenAt = 0;
  place = 0;
  /** The message is not written before this time, and lets others pass meanwhile. */
  notBefore = 0;
  writes = 0;
  /** The writes that had no echo, since the last that had one. */
  misses = 0;
  /** Set if the message was cancelled while in flight: it then fails with this error, and is not written again. */
  cancelled: SignalboxError | undefined;

  constructor(bytes: Uint8Array, options: SendOptions, outcome: Outcome) {
    const { priority = "move" } = options;
    this.bytes = this.written = bytes;
    this.message = decode(bytes);
    this.options = options;
    this.outcome = outcome;
    this.priority = priority === "normal" ? "move" : priority;
    this.retries = options.retries ?? DEFAULT_RETRIES;
    this.lasting = options.lasting ?? priority === "stop";
  }

  /** Messages of one sort wait together when the station is busy. The two forms of turnout request are one sort. */
  get sort(): number {
    const opcode = this.bytes[0] ?? 0;
    return opcode === Opcode.acknowledgedTurnoutRequest ? Opcode.turnoutRequest : opcode;
  }
}
