import { SignalboxError } from "../../core/errors";
import { toHex } from "../../core/hex";
import { ignoreSilence, type Expectation, type PendingReply } from "../../core/replies";
import { KeyedEmitter, Emitter, type Listener, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { systemTimers, type Cancel, type Timers } from "../../core/timers";
import { linkDownError, type HasLinkState, type LinkState } from "../../link/link";
import { readFrame } from "../messages/frame";
import type { Heard } from "./heard";
import { KnownStates, type Known } from "../states/known-states";
import { decode, describe, encode } from "../messages/codec";
import { addressOf } from "../messages/kinds";
import type { TrackStatus } from "../messages/shared-fields";
import type { LocoNetMessage, MessageInput, MessageKind, MessageOf } from "../messages/table";
import { ackCode, isImmediatePacket, Requests, type RequestOptions } from "./requests";
import { DEFAULT_RETRIES, SendQueue, type Outgoing, type Priority } from "./send-queue";
import { TurnoutQueries } from "../states/turnout-queries";
import { SlotDirectory } from "../states/slot-directory";
import { SharedUse } from "./shared-use";
import { Supervisor } from "./supervisor";
import type { LocoNetTransport } from "../transports/transport";
import { isTurnoutRequest, Turnouts } from "./turnouts";
import { isUrgent, restampPower, wouldUndo } from "./urgency";

const INTERROGATION_GROUPS = [4, 5, 6, 7, 0, 1, 2, 3];
const INTERROGATION_GAP_MS = 500;
/** Without an echo, messages are paced by the time that they take on the wire. */
const BYTE_MS = 0.6;
const BACKOFF_MS = 3;
/** Not every command station acknowledges a DCC packet. */
const PACKET_ACK_MS = 150;

export interface BusOptions {
  readonly timers?: Timers;
  /** Asks every sensor to report on each connect. On unless false. */
  readonly interrogate?: boolean;
  /** Follows each turnout command with its off pulse. On unless false. */
  readonly offPulse?: boolean;
}

export interface SendOptions {
  /** Resends when no echo comes: 2 unless given. */
  readonly retries?: number;
  /** Unless given, power off and emergency stops are urgent and the rest normal. */
  readonly priority?: Priority;
  /** Comes back in the message's {@link Heard}. */
  readonly origin?: unknown;
}

/** A message, or its bytes with or without the checksum. */
export type Sendable = MessageInput | Uint8Array;

/** One connection to a LocoNet, shared by any number of users. Its asynchronous methods reject, and never throw. */
export class LocoNetBus implements HasLinkState {
  readonly timers: Timers;
  /** @internal */
  readonly shared = new SharedUse();
  readonly #transport: LocoNetTransport;
  readonly #options: BusOptions;
  readonly #supervisor: Supervisor;
  readonly #queue: SendQueue;
  readonly #turnouts: Turnouts;
  readonly #requests: Requests;
  readonly #known = new KnownStates();
  readonly #slots = new SlotDirectory((slot, expanded) => this.#ask(encode({ kind: "slotRequest", slot, expanded })));
  readonly #turnoutQueries = new TurnoutQueries(this);
  readonly #traffic = new Emitter<Heard>();
  readonly #byKind = new KeyedEmitter<MessageKind, Heard>();
  readonly #byAddress = new Map<MessageKind, KeyedEmitter<number, Heard>>();
  readonly #subscriptions: (Unsubscribe | undefined)[] = [];
  #cancelInterrogation: Cancel | undefined;

  constructor(transport: LocoNetTransport, options: BusOptions = {}) {
    const timers = (this.timers = options.timers ?? systemTimers);
    this.#transport = transport;
    this.#options = options;
    this.#supervisor = new Supervisor(transport, (probe) => this.#ask(probe), timers);
    const wire = { write: this.#write.bind(this), echoOverdue: this.#echoOverdue.bind(this) };
    this.#queue = new SendQueue(wire, this.state, timers);
    this.#turnouts = new Turnouts(this.#queue, transport.echoTimeoutMs, timers);
    // Listeners have heard the refused command, and the answer to this tells them where the turnout really is.
    this.#turnouts.gaveUp.on((address) => this.#ask(encode({ kind: "turnoutQuery", address })));
    this.#requests = new Requests(this.#queue, timers);
    this.#supervisor.stateChanged.on((state) => this.#follow(state));
    this.on("power", ({ message }) => {
      for (const { bytes } of this.#queue.commands) restampPower(bytes, message.state);
    });
  }

  /** The transport's state, except that it is `down` while the peer takes no messages. */
  get state(): LinkState {
    return this.#supervisor.state;
  }

  get stateChanged(): Subscribable<LinkState> {
    return this.#supervisor.stateChanged;
  }

  /** Every message on the wire, once, our own included. */
  get traffic(): Subscribable<Heard> {
    return this.#traffic;
  }

  get transport(): LocoNetTransport {
    return this.#transport;
  }

  get known(): Known {
    return this.#known;
  }

  /** What a slot write must carry so as to leave the track as it is. */
  get trackStatus(): TrackStatus {
    return this.#known.trackStatus;
  }

  /** Listens to one kind. A turnout's on and off pulses make one event, and so does a state told by another kind. */
  on<K extends MessageKind>(kind: K, listener: Listener<Heard<MessageOf<K>>>): Unsubscribe {
    return this.#byKind.on(kind, listener as Listener<Heard>);
  }

  onAddress<K extends MessageKind>(kind: K, address: number, listener: Listener<Heard<MessageOf<K>>>): Unsubscribe {
    const signal = this.#byAddress.get(kind) ?? new KeyedEmitter<number, Heard>();
    this.#byAddress.set(kind, signal);
    return signal.on(address, listener as Listener<Heard>);
  }

  /** Starts connecting, and keeps at it until `close`. */
  open(): void {
    if (this.#subscriptions.length > 0) return;
    const transport = this.#transport;
    this.#subscriptions.push(
      transport.received.on((bytes) => this.#receive(bytes)),
      transport.rejected?.on((reason) => this.#queue.reject(reason)),
      transport.stateChanged.on((state) => this.#supervisor.follow(state)),
    );
    this.#supervisor.follow(transport.state);
    transport.open();
  }

  /** Switches off the turnout outputs that are still on, fails what is waiting, and frees the port. */
  async close(): Promise<void> {
    const offPulses = this.#turnouts.stop();
    if (this.state.phase === "up") for (const bytes of offPulses) this.#transport.write(bytes);
    for (const unsubscribe of this.#subscriptions) unsubscribe?.();
    this.#supervisor.follow({ phase: "closed", label: this.state.label });
    await this.#transport.close();
  }

  /** Puts exactly this message on the bus, and resolves on its echo. */
  send(message: Sendable, options: SendOptions = {}): Promise<void> {
    return new Promise((sent, failed) => {
      const bytes = bytesOf(message);
      const { retries = DEFAULT_RETRIES, origin } = options;
      const priority = options.priority ?? this.#prioritise(decode(bytes));
      this.#queue.add({ bytes, priority, retries, origin, givenAt: this.timers.now(), place: 0, sent, failed });
    });
  }

  /**
   * Sends a message and sees it through: a turnout command or DCC packet that the command station refuses is tried
   * again, and a turnout command is followed by its off pulse, unless it was given as bytes.
   */
  async command(message: Sendable): Promise<void> {
    const bytes = bytesOf(message);
    const isRaw = message instanceof Uint8Array;
    if (isTurnoutRequest(bytes) && (isRaw ? decode(bytes) : message).kind !== "interrogate") {
      return this.#turnouts.send(bytes, !isRaw && this.#options.offPulse !== false);
    }
    if (!isImmediatePacket(bytes)) return this.send(bytes);
    await this.acknowledged(bytes, { timeoutMs: PACKET_ACK_MS, againIfBusy: true }).catch(ignoreSilence);
  }

  /** Throws now if the message is bad, and returns a function that gives it as a {@link command}. */
  prepare(message: Sendable): () => Promise<void> {
    bytesOf(message);
    return () => this.command(message);
  }

  /** @internal Asks the command station how these turnouts stand, unless that is known, whenever the link comes up. */
  askTurnouts(addresses: readonly number[]): Cancel {
    return this.#turnoutQueries.ask(addresses);
  }

  setTurnout(address: number, position: "thrown" | "closed"): Promise<void> {
    return this.command({ kind: "turnout", address, position });
  }

  /** Sends a message and waits for its reply. Acknowledgements that answer someone else are kept from `match`. */
  async request<R>(message: Sendable, options: RequestOptions<R>): Promise<R> {
    return this.#requests.request(bytesOf(message), options);
  }

  /** Sends a message, and resolves with the code of its acknowledgement. */
  async acknowledged(message: Sendable, options: Partial<Omit<RequestOptions<number>, "match">> = {}): Promise<number> {
    const bytes = bytesOf(message);
    const silence = `The command station did not acknowledge ${toHex(bytes)}`;
    return this.#requests.request(bytes, { silence, ...options, match: (reply) => ackCode(reply, bytes[0] ?? 0) });
  }

  /** Makes sure that `trackStatus` is from this connection. A station that does not answer leaves it as it was. */
  async learnTrackStatus(): Promise<void> {
    if (this.#known.trackIsFresh) return;
    const match = (): true | undefined => this.#known.trackIsFresh || undefined;
    await this.request({ kind: "slotRequest", slot: 0 }, { match, silence: "No track status" }).catch(ignoreSilence);
  }

  /** Waits for a message without sending one. It fails if the link goes down. */
  expect<R>(expectation: Expectation<LocoNetMessage, R>): PendingReply<R> {
    return this.#requests.expect(expectation);
  }

  #prioritise(message: LocoNetMessage): Priority {
    if (!isUrgent(message)) return "normal";
    for (const overtaken of this.#queue.withdraw("normal", ({ bytes }) => wouldUndo(decode(bytes), message))) {
      overtaken.failed(new SignalboxError("cancelled", `Not sent, because this came after it: ${describe(message)}`));
    }
    return "urgent";
  }

  /** Sends a question that the bus asks for itself. It is not sent again if lost, which would hold up commands. */
  #ask(bytes: Uint8Array): void {
    this.send(bytes, { priority: "background", retries: 0 }).catch(() => undefined);
  }

  #follow(state: LinkState): void {
    this.#cancelInterrogation?.();
    if (state.phase !== "up") {
      this.#turnouts.stop();
      this.#slots.forget();
      this.#known.trackIsFresh = false;
      this.#requests.failAll(linkDownError(state));
      for (const question of this.#queue.withdraw("background", () => true)) question.failed(linkDownError(state));
    }
    this.#queue.setState(state);
    if (state.phase === "up" && this.#options.interrogate !== false) this.#interrogate(INTERROGATION_GROUPS, 0);
  }

  #interrogate([group, ...later]: readonly number[], delayMs: number): void {
    if (group === undefined) return;
    this.#cancelInterrogation = this.timers.after(delayMs, () => {
      this.#interrogate(later, INTERROGATION_GAP_MS);
      this.#ask(encode({ kind: "interrogate", group }));
    });
  }

  #write(bytes: Uint8Array): number {
    this.#transport.write(bytes);
    return this.#transport.echoTimeoutMs ?? BACKOFF_MS + BYTE_MS * bytes.length;
  }

  #echoOverdue(bytes: Uint8Array): boolean {
    if (this.#transport.echoTimeoutMs !== undefined) {
      this.#supervisor.doubt();
      return false;
    }
    this.#hear(bytes, this.#queue.confirm(bytes));
    this.#queue.pump();
    return true;
  }

  #receive(bytes: Uint8Array): void {
    const confirmed = this.#queue.confirm(bytes);
    // This link has no echo, so we supply it. Listeners must hear it before this message, which may be the reply.
    const unechoed = this.#transport.echoTimeoutMs === undefined ? this.#queue.inFlight : undefined;
    if (unechoed) this.#hear(unechoed, this.#queue.confirm(unechoed));
    this.#supervisor.hear(bytes, confirmed !== undefined);
    this.#hear(bytes, confirmed);
    this.#queue.pump();
  }

  #hear(bytes: Uint8Array, own: Outgoing | undefined): void {
    const message = decode(bytes);
    if (isTurnoutRequest(bytes)) this.#turnouts.hearRequest(bytes, own);
    else if (message.kind === "ack") this.#turnouts.hearAcknowledgement(message.requestOpcode, message.code);
    const inferred = this.#known.infer(message);
    this.#requests.hear(message, bytes[0] ?? 0);
    own?.sent();
    const locoAddress = this.#slots.hear(message);
    const heard: Heard = { message, bytes, own: own !== undefined, origin: own?.origin, locoAddress };
    if (inferred) this.#announce({ message: inferred, bytes, own: false });
    this.#announce(heard);
    this.#traffic.emit(heard);
  }

  #announce(heard: Heard): void {
    const { kind } = heard.message;
    const address = addressOf(heard.message);
    if (!this.#known.record(heard, address)) return;
    if (address !== undefined) this.#byAddress.get(kind)?.emit(address, heard);
    this.#byKind.emit(kind, heard);
  }
}

function bytesOf(message: Sendable): Uint8Array {
  return message instanceof Uint8Array ? readFrame(message) : encode(message);
}
