import { Emitter, KeyedEmitter, once, type Listener, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { SignalboxError } from "../../core/errors";
import { toHex } from "../../core/hex";
import { ignoreSilence, type Expectation, type PendingReply } from "../../core/replies";
import { systemTimers, waitAtMost, type Timers } from "../../core/timers";
import { linkDownError, type HasLinkState, type LinkState } from "../../link/link";
import { StandingOrders } from "../../link/commands/standing-orders";
import { decode, describe, encode, generalForm } from "../messages/codec";
import { readFrame } from "../messages/frame";
import { addressOf } from "../messages/kinds";
import type { TrackStatus } from "../messages/shared-fields";
import type { LocoNetMessage, MessageInput, MessageKind, MessageOf } from "../messages/table";
import { KnownStates, type Known } from "../states/known-states";
import { SlotDirectory } from "../states/slot-directory";
import { Survey } from "../states/survey";
import { Supervisor } from "../transports/supervisor";
import type { LocoNetTransport } from "../transports/transport";
import type { Heard } from "./heard";
import { Outgoing, type SendOptions } from "./outgoing";
import { ackCode, isImmediatePacket, Requests, type RequestOptions } from "./requests";
import { SendQueue, type Echo } from "./send-queue";
import { SharedUse } from "./shared-use";
import { isStop, lateError, subjectOf, updateSlotWrite, wouldUndo } from "./stops";
import { isTurnoutRequest, OffPulse, readTurnoutRequest, Turnouts, type TurnoutProgress } from "./turnouts";

export type { SendOptions };

/** Not every command station acknowledges a DCC packet. */
const PACKET_ACK_MS = 150;
/** How long closing waits for the stops and off pulses that are still owed. */
const CLOSE_MS = 500;
const READ_POWER = { kind: "slotRequest", slot: 0 } as const;

export interface BusOptions {
  readonly timers?: Timers;
  /** Asks every sensor to report on each connect. On unless false. */
  readonly interrogate?: boolean;
  /** Follows each turnout command with its off pulse. On unless false. */
  readonly offPulse?: boolean;
}

/** A message, or its bytes with or without the checksum. */
export type Sendable = MessageInput | Uint8Array;

/** One connection to a LocoNet, shared by any number of users. Its asynchronous methods reject, and never throw. */
export class LocoNetBus implements HasLinkState {
  readonly timers: Timers;
  /** @internal */
  readonly shared = new SharedUse();
  readonly #transport: LocoNetTransport;
  readonly #supervisor: Supervisor;
  readonly #queue: SendQueue;
  readonly #orders: StandingOrders<LocoNetMessage, SendOptions>;
  readonly #turnouts: Turnouts;
  readonly #requests: Requests;
  readonly #known = new KnownStates();
  /** @internal */
  readonly survey: Survey = new Survey(this, this.#known);
  readonly #slots = new SlotDirectory(
    (slot, expanded) => void this.survey.ask({ kind: "slotRequest", slot, expanded }),
  );
  readonly #traffic = new Emitter<Heard>();
  readonly #byKind = new KeyedEmitter<MessageKind, Heard>();
  readonly #byAddress = new Map<MessageKind, KeyedEmitter<number, Heard>>();
  readonly #subscriptions: (Unsubscribe | undefined)[] = [];
  #options: BusOptions;
  #closing: Promise<void> | undefined;

  constructor(transport: LocoNetTransport, options: BusOptions = {}) {
    const timers = (this.timers = options.timers ?? systemTimers);
    this.#transport = transport;
    this.#options = options;
    this.#supervisor = new Supervisor(transport, () => void this.survey.ask(READ_POWER), timers);
    this.#queue = new SendQueue(transport, timers, (outgoing) => this.#echoOverdue(outgoing));
    this.#orders = new StandingOrders<LocoNetMessage, SendOptions>(
      {
        subjectOf,
        isStop,
        lateError: (message) => lateError(describe(message)),
        cancel: (subject, error) => this.#queue.cancel(({ options }) => options.subject === subject, error),
      },
      timers,
    );
    this.#turnouts = new Turnouts(this.#queue, transport.echoTimeoutMs, timers);
    // Listeners have heard the refused command, so ask the station where the turnout really is.
    this.#turnouts.inDoubt.on((address) => void this.survey.ask({ kind: "turnoutQuery", address }));
    this.#turnouts.lostTrack.on((address) => this.#known.forgetTurnout(address));
    this.#requests = new Requests(this.#queue, timers);
    this.#supervisor.stateChanged.on((state) => this.#follow(state));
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

  /** @internal Each turnout command by anyone: when it is heard, and when the command station takes or refuses it. */
  get turnoutRequests(): Subscribable<TurnoutProgress> {
    return this.#turnouts.progress;
  }

  /** @internal The address of a turnout that may or may not have moved. The bus forgets its position. */
  get turnoutLost(): Subscribable<number> {
    return this.#turnouts.lostTrack;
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

  /** @internal Changes the options of a bus that is open. */
  configure(options: Omit<BusOptions, "timers">): void {
    this.#options = { ...this.#options, ...options };
  }

  /** @internal Reads the power state and interrogates the sensors, as on connecting, for the sake of new listeners. */
  askAgain(): void {
    if (this.state.phase !== "up") return;
    this.#known.wantsPower = true;
    this.survey.start({ power: true, sensors: this.#options.interrogate !== false });
  }

  /** Fails the commands that wait, takes up to half a second to send the stops and off pulses, and frees the port. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  /** Puts exactly this message on the bus, and resolves on its echo. */
  async send(message: Sendable, options: SendOptions = {}): Promise<void> {
    const bytes = bytesOf(message);
    return this.#give(bytes, options, (how) => this.#enqueue(bytes, how));
  }

  /**
   * Sends a message and sees it through: a turnout command or DCC packet that the command station refuses is tried
   * again, and a turnout command is followed by its off pulse, unless it was given as bytes.
   */
  async command(message: Sendable, options: SendOptions = {}): Promise<void> {
    const bytes = bytesOf(message);
    const isRaw = message instanceof Uint8Array;
    return this.#give(bytes, options, async (how) => {
      if (isTurnoutRequest(bytes) && (isRaw ? decode(bytes) : message).kind !== "interrogate") {
        return this.#turnouts.send(bytes, how, !isRaw && this.#options.offPulse !== false);
      }
      if (!isImmediatePacket(bytes)) return this.#enqueue(bytes, how);
      await this.acknowledged(bytes, { ...how, timeoutMs: PACKET_ACK_MS, againIfBusy: true }).catch(ignoreSilence);
    });
  }

  /** Throws now if the message is bad, and returns a function that gives it as a {@link command}. */
  prepare(message: Sendable): () => Promise<void> {
    bytesOf(message);
    return () => this.command(message);
  }

  setTurnout(address: number, position: "thrown" | "closed", options?: SendOptions): Promise<void> {
    return this.command({ kind: "turnout", address, position }, options);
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
  async learnTrackStatus(options?: SendOptions): Promise<void> {
    if (this.#known.trackIsFresh) return;
    const match = (): true | undefined => this.#known.trackIsFresh || undefined;
    await this.request(READ_POWER, { ...options, match, silence: "No track status" }).catch(ignoreSilence);
  }

  /** Waits for a message without sending one. It fails if the link goes down. */
  expect<R>(expectation: Expectation<LocoNetMessage, R>): PendingReply<R> {
    return this.#requests.expect(expectation);
  }

  /** Applies the rules for a stop, a move or a level. `start` puts the command in the queue. */
  #give(bytes: Uint8Array, options: SendOptions, start: (options: SendOptions) => Promise<void>): Promise<void> {
    const message = isTurnoutRequest(bytes) ? readTurnoutRequest(bytes) : decode(bytes);
    if (isStop(message)) {
      const explain = (): SignalboxError =>
        new SignalboxError("cancelled", `Not sent, because this came after it: ${describe(message)}`);
      this.#queue.cancel((waiting) => wouldUndo(waiting.message, message), explain);
      return this.#orders.give(message, { ...options, priority: "stop" }, start);
    }
    if (options.priority === "stop" || options.priority === "level") return this.#orders.give(message, options, start);
    if (message.kind === "turnout" && !message.on) {
      return start(options).catch((error: unknown) => {
        this.#turnouts.rawRequestFailed(bytes);
        throw error;
      });
    }
    this.#orders.overrule(message);
    return start(options);
  }

  #enqueue(bytes: Uint8Array, options: SendOptions): Promise<void> {
    return new Promise((sent, failed) => this.#queue.add(new Outgoing(bytes, options, { sent, failed })));
  }

  async #close(): Promise<void> {
    this.survey.stop();
    this.#queue.beginClosing();
    if (this.#owesSomething()) await waitAtMost(this.timers, CLOSE_MS, this.#sendWhatIsOwed());
    // Time is up, so what is left is written without waiting for echoes.
    if (this.#owesSomething()) for (const { bytes } of this.#queue.all) this.#transport.write(bytes);
    for (const unsubscribe of this.#subscriptions) unsubscribe?.();
    this.#supervisor.follow({ phase: "closed", label: this.state.label });
    await this.#transport.close();
  }

  #owesSomething(): boolean {
    return this.state.phase === "up" && this.#queue.all.length > 0;
  }

  async #sendWhatIsOwed(): Promise<void> {
    while (this.#owesSomething()) {
      await once(this.#queue.emptied);
      // Wait for the echo of a harmless question: any refusal of the last off pulse comes before that echo.
      await this.#enqueue(encode(READ_POWER), { priority: "urgent", lasting: true });
    }
  }

  #follow(state: LinkState): void {
    if (state.phase !== "up") {
      this.survey.stop();
      this.survey.rememberTurnouts();
      this.#known.forget();
      this.#slots.forget();
      this.shared.highFunctions.forgetSlots();
      this.#requests.failAll(linkDownError(state));
    }
    this.#queue.setState(state);
    if (state.phase !== "up") {
      this.#turnouts.stop();
    } else if (!this.#closing) {
      this.#orders.restate();
      this.survey.start({ power: false, sensors: this.#options.interrogate !== false });
    }
  }

  #echoOverdue(outgoing: Outgoing): void {
    if (this.#transport.echoTimeoutMs === undefined) {
      this.#supplyEcho(outgoing);
      this.#queue.pump();
    } else {
      this.#queue.echoMissed(outgoing);
      this.#known.linkStalls(this.timers.now());
      this.#supervisor.doubt();
    }
  }

  /** On a link with no echo, listeners still hear what we send. */
  #supplyEcho({ written }: Outgoing): void {
    this.#hear(written, this.#queue.confirm(written));
  }

  #receive(bytes: Uint8Array): void {
    const echo = this.#queue.confirm(bytes);
    // Listeners must hear our own message before this one, which may be its reply.
    if (this.#transport.echoTimeoutMs === undefined) for (const each of this.#queue.inFlight) this.#supplyEcho(each);
    this.#supervisor.hear(bytes, echo !== undefined);
    this.#hear(bytes, echo);
    this.#queue.pump();
  }

  #hear(bytes: Uint8Array, echo: Echo | undefined): void {
    const message = decode(bytes);
    const ours = echo?.outgoing;
    const own = ours !== undefined && !ours.options.forwarded;
    if (echo) this.#known.linkFlows(this.timers.now());
    const found = this.#known.isAnswer(message, bytes, this.timers.now()) && !own;
    if (message.kind === "sensor") this.survey.hearSensor();
    const inferred = this.#known.infer(message);
    this.#keepWaitingCommandsTrue(inferred ?? message);
    const isRepeat = echo?.isLate === true && this.#isKnown(message, bytes);
    if (isTurnoutRequest(bytes)) this.#turnouts.hearRequest(bytes, message, echo, isRepeat);
    else if (message.kind === "ack") this.#turnouts.hearAcknowledgement(message.requestOpcode, message.code);
    this.#requests.hear(message, bytes[0] ?? 0);
    if (echo && !echo.isLate) echo.outgoing.outcome.sent();
    if (!ours && (message.kind !== "turnout" || message.on)) this.#orders.hearOther(message);
    const locoAddress = this.#slots.hear(message);
    this.shared.highFunctions.hear(message, locoAddress);
    const heard: Heard = {
      message,
      bytes,
      own,
      found: ours?.options.found ?? found,
      origin: ours?.options.origin,
      locoAddress,
    };
    // A decoder's report of its outputs may be a change, but a slot and an acknowledgement only ever answer a question.
    if (inferred)
      this.#announce({ message: inferred, bytes, own: false, found: found || message.kind !== "turnoutOutputs" });
    if (!(ours instanceof OffPulse) && !isRepeat) this.#announce(heard);
    const general = generalForm(bytes);
    if (general) this.#announce({ ...heard, message: general });
    this.#traffic.emit(heard);
    if ((inferred ?? message).kind === "power" && this.trackStatus.power) this.#orders.retryFailed();
  }

  #keepWaitingCommandsTrue(heard: LocoNetMessage): void {
    if (heard.kind !== "power" && (heard.kind !== "speed" || !isStop(heard))) return;
    for (const outgoing of this.#queue.all) updateSlotWrite(outgoing, heard);
  }

  /** Whether this only repeats the latest message about its thing, as the second echo of one command does. */
  #isKnown(message: LocoNetMessage, bytes: Uint8Array): boolean {
    const known = this.#known.get(message.kind, addressOf(message));
    return known !== undefined && Buffer.compare(known.bytes, bytes) === 0;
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
