import { SignalboxError, toError } from "../../core/errors";
import { Replies } from "../../core/replies";
import { KeyedEmitter, Emitter, type Listener, type Subscribable, type Unsubscribe } from "../../core/emitter";
import type { Timers } from "../../core/timers";
import { linkDownError, whenUp, type HasLinkState, type LinkState } from "../../link/link";
import { AliasClaim } from "../can/alias-claim";
import { RejectedError } from "../messages/error-codes";
import { messageFrames, NO_DATA } from "../can/frame";
import { eventIdAt, idBytes, type NodeId } from "../ids";
import { checkSendable, describeAddress, wordAt, type Address, type Message } from "../messages/message";
import { CAN_MTI_MASK, Mti } from "../messages/mti";
import { WAITING_FRAME_LIMITS, type Priority } from "../can/outbox";
import type { Segment } from "../network/segment";
import { isEmergency } from "../events/well-known";

/** The shortest wait that the standard allows for an answer. */
export const REPLY_TIMEOUT_MS = 3000;

export interface Question<R> {
  readonly to: Address;
  readonly mti: number;
  readonly data?: Uint8Array;
  /** Names the request in errors: "the datagram". */
  readonly what: string;
  /** Sees what that node sends, to us or to all: gives the result, or `undefined` to wait on, or throws. */
  readonly match: (message: Message) => R | undefined;
  readonly timeoutMs?: number | undefined;
}

const ignore = (): void => undefined;

/** The sending and listening half of a node. It is `up` when a command would go out at once. */
export abstract class Messenger implements HasLinkState {
  readonly id: NodeId;
  readonly segment: Segment;
  protected readonly claim: AliasClaim;
  readonly #listeners = new KeyedEmitter<number, Message>();
  readonly #stateChanged = new Emitter<LinkState>();
  readonly #replies: Replies<Message>;
  readonly #searches = new Map<NodeId, Promise<number>>();
  readonly #stopWatching: Unsubscribe;
  #asking = 0;
  #waiting = 0;
  #closed = false;

  protected constructor(segment: Segment, id: NodeId) {
    this.id = id;
    this.segment = segment;
    this.#replies = new Replies(segment.timers);
    this.#stopWatching = segment.outageChanged.on(() => this.#stateChanged.emit(this.state));
    this.claim = new AliasClaim(segment, id, () => {
      if (this.claim.permitted) this.permitted();
      this.#stateChanged.emit(this.state);
    });
  }

  get timers(): Timers {
    return this.segment.timers;
  }

  /** The node has its alias, and can answer others. */
  get isOnline(): boolean {
    return this.claim.permitted;
  }

  get state(): LinkState {
    const label = "the LCC bus";
    if (this.#closed) return { phase: "closed", label };
    return this.segment.outage ?? { phase: this.isOnline ? "up" : "connecting", label };
  }

  get stateChanged(): Subscribable<LinkState> {
    return this.#stateChanged;
  }

  /** Global messages, our own too, and those addressed to this node. An addressed MTI with no listener is rejected. */
  on(mti: number, listener: Listener<Message>): Unsubscribe {
    return this.#listeners.on(mti, listener);
  }

  /** Waits up to 5 s for the bus, finds the destination, and resolves when the link has taken the last frame. */
  async send(mti: number, data: Uint8Array = NO_DATA, to?: Address): Promise<void> {
    checkSendable(mti, data, to);
    const urgent = mti === Mti.event && isEmergency(eventIdAt(data));
    const priority = urgent ? "emergency" : "command";
    if (!this.#isReady()) await this.ready(priority);
    const alias = to === undefined ? undefined : (this.#knownAlias(to) ?? (await this.aliasOf(to)));
    await new Promise<void>((resolve, reject) => {
      this.#transmit(mti, data, alias, priority, (error) => (error ? reject(error) : resolve()));
    });
    // An addressed message has an answer of its own to wait for.
    const confirmation = to === undefined ? this.segment.confirmSent() : undefined;
    if (confirmation) await confirmation;
  }

  /** Sends an answer or an announcement if it can go now, and otherwise drops it. `left` is called either way. */
  post(mti: number, data: Uint8Array = NO_DATA, to?: Address, left: () => void = ignore): void {
    checkSendable(mti, data, to);
    const alias = to === undefined ? undefined : this.#knownAlias(to);
    if (to !== undefined && alias === undefined) this.send(mti, data, to).then(left, left);
    else this.#transmit(mti, data, alias, "answer", left);
  }

  /** Sends an addressed message and waits for its answer. A rejection fails with a {@link RejectedError}. */
  async ask<R>({ to, mti, data, what, match, timeoutMs = REPLY_TIMEOUT_MS }: Question<R>): Promise<R> {
    const alias = await this.aliasOf(to);
    const id = typeof to === "string" ? to : this.segment.directory.idOf(alias);
    const who = `Node ${describeAddress(id ?? alias)}`;
    const answer = (message: Message): R | undefined => {
      if (id && message.source ? message.source !== id : message.sourceAlias !== alias) return undefined;
      if (rejects(message, mti)) throw new RejectedError(`${who} rejected ${what}`, wordAt(message.data));
      return match(message);
    };
    const silence = `${who} did not answer ${what} within ${timeoutMs / 1000} s`;
    return this.#exchange(() => this.send(mti, data, alias), answer, timeoutMs, silence);
  }

  /** Waits for the bus, and asks it for a node that has not been heard yet. */
  async aliasOf(address: Address): Promise<number> {
    if (!this.#isReady()) await this.ready();
    if (typeof address === "number") return address;
    return this.#knownAlias(address) ?? this.#wait("command", () => this.#search(address));
  }

  /** Resolves when a command can go out, or fails after 5 s. */
  ready(priority: Priority = "command"): Promise<void> {
    return this.#wait(priority, () => whenUp(this, this.timers));
  }

  /** The alias has just been won. */
  protected abstract permitted(): void;

  /** Gives false for an addressed message that nothing here took an interest in. */
  protected dispatch(message: Message): boolean {
    const awaited = this.#asking > 0 && this.#replies.offer(message);
    this.#listeners.emit(message.mti, message);
    return awaited || message.destinationAlias === undefined || this.#listeners.has(message.mti);
  }

  protected failRequests(): void {
    this.#replies.failAll(
      this.#closed
        ? linkDownError(this.state)
        : new SignalboxError("link-down", "The LCC bus was lost before the answer"),
    );
  }

  protected shut(): void {
    this.#closed = true;
    this.#stopWatching();
    this.claim.release();
    this.failRequests();
    this.#stateChanged.emit(this.state);
  }

  #isReady(): boolean {
    return this.isOnline && this.segment.outage === undefined;
  }

  #knownAlias(address: Address): number | undefined {
    return typeof address === "number" ? address : this.segment.directory.get(address)?.alias;
  }

  async #wait<R>(priority: Priority, start: () => Promise<R>): Promise<R> {
    const limit = WAITING_FRAME_LIMITS[priority];
    if (this.#waiting >= limit) {
      throw new SignalboxError("limit", `Not sent, because ${limit} messages are already waiting for the LCC bus`);
    }
    this.#waiting++;
    try {
      return await start();
    } finally {
      this.#waiting--;
    }
  }

  #search(id: NodeId): Promise<number> {
    let search = this.#searches.get(id);
    if (!search) {
      search = this.#exchange(
        () => this.send(Mti.verifyNode, idBytes(id)),
        (message) => (message.source === id ? message.sourceAlias : undefined),
        REPLY_TIMEOUT_MS,
        `Node ${id} did not answer within ${REPLY_TIMEOUT_MS / 1000} s: check its id, its power and its cable`,
      ).finally(() => this.#searches.delete(id));
      this.#searches.set(id, search);
    }
    return search;
  }

  async #exchange<R>(
    send: () => Promise<void>,
    match: (message: Message) => R | undefined,
    timeoutMs: number,
    silence: string,
  ): Promise<R> {
    const reply = this.#replies.expect({ match, timeoutMs: timeoutMs + this.segment.hub.outbox.delayMs, silence });
    this.#asking++;
    try {
      await send();
      return await reply;
    } catch (error) {
      reply.cancel();
      throw toError(error);
    } finally {
      this.#asking--;
    }
  }

  #transmit(
    mti: number,
    data: Uint8Array,
    destination: number | undefined,
    priority: Priority,
    settle: (error?: SignalboxError) => void,
  ): void {
    const alias = this.claim.alias;
    if (alias === undefined || !this.isOnline) settle(linkDownError(this.state));
    else this.segment.hub.outbox.add(messageFrames(mti, data, alias, destination), priority, settle);
  }
}

/** A rejection may leave out the MTI that it is about. */
function rejects({ mti, data }: Message, asked: number): boolean {
  if (mti !== Mti.rejected && mti !== Mti.terminate) return false;
  return data.length < 4 || (wordAt(data, 2) & CAN_MTI_MASK) === (asked & CAN_MTI_MASK);
}
