import type { Listener, Unsubscribe } from "../../core/emitter";
import type { Timers } from "../../core/timers";
import type { HasLinkState } from "../../link/link";
import type { EventStates } from "../events/event-states";
import type { Address, Message } from "../messages/message";
import type { Sender, SendOptions } from "./sender";

export interface Question<R> extends SendOptions {
  readonly to: Address;
  readonly mti: number;
  readonly data?: Uint8Array;
  /** Names the request in errors: "the datagram". */
  readonly what: string;
  /** Sees each message from that node. Returns the result, or `undefined` to go on waiting, or throws. */
  readonly match: (message: Message) => R | undefined;
  readonly timeoutMs?: number | undefined;
}

/** What the parts of a `LocalNode`, such as its events and its datagrams, use of it. */
export interface OwnNode extends HasLinkState {
  readonly timers: Timers;
  readonly isOnline: boolean;
  /** @internal */
  readonly states: EventStates;
  /** @internal */
  readonly sender: Sender;
  on(mti: number, listener: Listener<Message>): Unsubscribe;
  send(mti: number, data?: Uint8Array, to?: Address, options?: SendOptions): Promise<void>;
  post(mti: number, data?: Uint8Array, to?: Address): void;
  ask<R>(question: Question<R>): Promise<R>;
  aliasOf(address: Address): Promise<number>;
}
