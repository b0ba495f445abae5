import { Emitter, KeyedEmitter, type Listener, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { SignalboxError } from "../../core/errors";
import type { Timers } from "../../core/timers";
import { linkDownError, type LinkState } from "../../link/link";
import { AliasClaim } from "../can/alias-claim";
import { NO_DATA } from "../can/frame";
import type { Priority } from "../can/send-queue";
import type { EventStates } from "../events/event-states";
import { Events } from "../events/events";
import { isEmergency, WELL_KNOWN_EVENTS } from "../events/well-known";
import { EVENT_ID_BYTES, eventIdAt, idBytes, NODE_ID_BYTES, nodeIdAt, readOwnNodeId, type NodeId } from "../ids";
import { Rejection } from "../messages/error-codes";
import { checkSendable, MAX_ADDRESSED_BYTES, wordBytes, type Address, type Message } from "../messages/message";
import { CAN_MTI_MASK, isEventReport, Mti } from "../messages/mti";
import { decodeProtocols, encodeProtocols, type Protocol } from "../messages/protocols";
import { BLANK_SNIP, decodeSnip, encodeSnip, type Snip } from "../messages/snip";
import type { Directory } from "../network/directory";
import type { LocalSegment } from "../network/local-segment";
import { Datagrams } from "./datagrams";
import type { OwnNode, Question } from "./own-node";
import { PeerQueues } from "./peer-queues";
import { Requests } from "./requests";
import { Sender, type SendOptions } from "./sender";

export interface NodeOptions {
  readonly id: NodeId;
  readonly snip?: Partial<Snip>;
}

/** Answers are never rejected: two nodes that rejected each other's rejections would not stop. */
const ANSWERS = new Set<number>([
  Mti.rejected,
  Mti.terminate,
  Mti.protocolReply,
  Mti.snipReply,
  Mti.datagramOk,
  Mti.datagramRejected,
  Mti.trainReply,
]);

const MAX_WAITING_REQUESTS = 1000;

/** One LCC node of our own. It sends, listens and answers as every node must, and services add the rest. */
export class LocalNode implements OwnNode {
  readonly id: NodeId;
  readonly segment: LocalSegment;
  readonly timers: Timers;
  /** @internal */
  readonly directory: Directory;
  /** @internal */
  readonly states: EventStates;
  readonly events: Events;
  readonly datagrams: Datagrams;
  /** @internal */
  readonly sender: Sender;
  readonly #claim: AliasClaim;
  readonly #requests: Requests;
  readonly #listeners = new KeyedEmitter<number, Message>();
  readonly #stateChanged = new Emitter<LinkState>();
  readonly #peerQueues = new Map<string, PeerQueues>();
  readonly #protocols = new Set<readonly Protocol[]>([["datagram", "events", "snip"]]);
  readonly #initialized = new Emitter();
  readonly #subscriptions: Unsubscribe[];
  readonly #services = new Map<unknown, unknown>();
  #snip: Snip;
  #introduced = false;
  #duplicateReported = false;
  #closed = false;

  constructor(segment: LocalSegment, options: NodeOptions) {
    this.id = readOwnNodeId("node id", options.id);
    this.segment = segment;
    this.timers = segment.timers;
    this.directory = segment.directory;
    this.states = segment.states;
    this.#requests = new Requests(this, segment);
    const claim = (this.#claim = new AliasClaim(segment, this.id, () => {
      // Nothing may leave before Initialization Complete, so that message has the priority of a stop.
      if (claim.permitted) this.permitted("emergency");
      this.#stateChanged.emit(this.state);
    }));
    this.sender = new Sender(this, segment, claim);
    this.#snip = { ...BLANK_SNIP, ...options.snip };
    this.events = new Events(this);
    this.datagrams = new Datagrams(this);
    this.#answerQuestions();
    const unplug = segment.add({
      id: this.id,
      get alias() {
        return claim.alias;
      },
      join: () => claim.reserve(),
      leave: () => this.#leave(),
      introduce: () => this.#introduce(),
      clash: (frame) => claim.clash(frame),
      enquire: (id) => claim.enquire(id),
      duplicateId: (inMessage) => this.#reportDuplicateId(inMessage),
      receive: (message) => this.#receive(message),
      datagramBroken: (source, errorCode) => this.post(Mti.datagramRejected, wordBytes(errorCode), source),
      close: () => this.close(),
    });
    this.#subscriptions = [unplug, segment.outageChanged.on(() => this.#stateChanged.emit(this.state))];
    if (segment.isLive) claim.reserve();
  }

  /** The node has its alias, and can answer others. */
  get isOnline(): boolean {
    return this.#claim.permitted;
  }

  /** `up` when a command would go out at once. */
  get state(): LinkState {
    const label = "the LCC bus";
    if (this.#closed) return { phase: "closed", label };
    return this.segment.outage ?? { phase: this.isOnline ? "up" : "connecting", label };
  }

  get stateChanged(): Subscribable<LinkState> {
    return this.#stateChanged;
  }

  /** Fires after each Initialization Complete: on joining the bus, on a restart, and on `reinitialize`. */
  get initialized(): Subscribable<void> {
    return this.#initialized;
  }

  get snip(): Snip {
    return this.#snip;
  }

  get protocols(): Protocol[] {
    return [...new Set([...this.#protocols].flat())];
  }

  /** Other nodes keep the description that they have read, until this node calls `reinitialize`. */
  setSnip(changes: Partial<Snip>): void {
    this.#snip = { ...this.#snip, ...changes };
    this.directory.describe(this.id, { snip: this.#snip });
  }

  addProtocols(...protocols: Protocol[]): Unsubscribe {
    this.#protocols.add(protocols);
    return () => void this.#protocols.delete(protocols);
  }

  /** Says again that the node has started, and announces its events, so that others read it afresh. */
  reinitialize(): void {
    this.#introduced = false;
    if (this.isOnline) this.permitted();
  }

  /** As after a power cycle: gives up the alias, reserves one again, and initializes. */
  restart(): void {
    if (!this.segment.isLive || this.state.phase === "closed") return;
    this.#introduced = false;
    this.#claim.release();
    this.#claim.reserve("answer");
  }

  /** Global messages, our own too, and those addressed to this node. An addressed MTI with no listener is rejected. */
  on(mti: number, listener: Listener<Message>): Unsubscribe {
    return this.#listeners.on(mti, listener);
  }

  /** @internal Messages with this MTI, or all messages, whoever they are for. */
  overhear(mti: number | "all", listener: Listener<Message>): Unsubscribe {
    return mti === "all" ? this.segment.traffic.on(listener) : this.segment.on(mti, listener);
  }

  /** Waits up to 5 s for the bus, finds the destination, and resolves when the link has taken the last frame. */
  async send(mti: number, data: Uint8Array = NO_DATA, to?: Address, { check }: SendOptions = {}): Promise<void> {
    checkSendable(mti, data, to);
    const event = mti === Mti.event && data.length === EVENT_ID_BYTES ? eventIdAt(data) : undefined;
    if (event !== undefined && isEmergency(event)) return this.events.produce(event, undefined, { check });
    if (this.state.phase !== "up") await this.ready();
    const message = { mti, data, to: to === undefined ? to : (this.#knownAlias(to) ?? (await this.aliasOf(to))) };
    await this.sender.command(message, () => {
      check?.();
      return [message];
    });
  }

  /** Sends an answer or an announcement if it can go now, and otherwise drops it. `left` is called either way. */
  post(mti: number, data: Uint8Array = NO_DATA, to?: Address, left: () => void = () => undefined): void {
    checkSendable(mti, data, to);
    const alias = to === undefined ? undefined : this.#knownAlias(to);
    if (to !== undefined && alias === undefined) this.send(mti, data, to).then(left, left);
    else this.sender.queue({ mti, data, to: alias }, "answer", { settle: left });
  }

  /** Sends an addressed message and waits for its answer. A rejection fails with a `RejectedError`. */
  ask<R>(question: Question<R>): Promise<R> {
    return this.#requests.ask(question);
  }

  /** Waits for the bus, and asks it for a node that has not been heard yet. */
  async aliasOf(address: Address): Promise<number> {
    if (this.state.phase !== "up") await this.ready();
    if (typeof address === "number") return address;
    return this.#knownAlias(address) ?? this.sender.limitWaiting(() => this.#requests.findAlias(address));
  }

  /** Resolves when a command can go out, or fails after 5 s. */
  ready(): Promise<void> {
    return this.sender.ready();
  }

  /** @internal This node's one instance of a class from a higher layer, such as its streams. It is made on first use. */
  service<S>(Service: new (node: LocalNode) => S): S {
    if (!this.#services.has(Service)) this.#services.set(Service, new Service(this));
    return this.#services.get(Service) as S;
  }

  /** @internal Runs the requests of one kind to one peer in order. `what` names the kind: "configuration requests". */
  inTurn<R>(what: string, peer: NodeId, request: () => Promise<R>): Promise<R> {
    const queues = this.#peerQueues.get(what) ?? new PeerQueues(what, { inAll: MAX_WAITING_REQUESTS });
    this.#peerQueues.set(what, queues);
    return queues.run(peer, request);
  }

  /** @internal A silent bus does not count as a dead link during this work. A bootloader may say nothing for minutes. */
  excuseSilence<R>(work: Promise<R>): Promise<R> {
    return this.segment.excuseSilence(work);
  }

  async readSnip(to: Address): Promise<Snip> {
    const bytes: number[] = [];
    const snip = await this.ask({
      to,
      mti: Mti.snipRequest,
      what: "the request for its name",
      match({ mti, data }) {
        if (mti !== Mti.snipReply) return undefined;
        if (bytes.push(...data) <= MAX_ADDRESSED_BYTES) return decodeSnip(Uint8Array.from(bytes));
        throw new SignalboxError("bad-reply", `A node's description was over ${MAX_ADDRESSED_BYTES} bytes long`);
      },
    });
    if (typeof to === "string") this.directory.describe(to, { snip });
    return snip;
  }

  readProtocols(to: Address): Promise<Protocol[]> {
    return this.ask({
      to,
      mti: Mti.protocolInquiry,
      what: "the request for its protocols",
      match: ({ mti, data }) => (mti === Mti.protocolReply ? decodeProtocols(data) : undefined),
    });
  }

  /** Gives up the alias and leaves the segment. */
  close(): void {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    this.#closed = true;
    this.#claim.release();
    this.#requests.failAll(linkDownError(this.state));
    this.#stateChanged.emit(this.state);
    this.datagrams.close();
  }

  /** The node has just won its alias, and may send. */
  protected permitted(priority: Priority = "answer"): void {
    // A node that only changed its alias has not restarted.
    if (this.#introduced) {
      this.events.resume();
      return;
    }
    this.#introduced = true;
    this.sender.queue({ mti: Mti.initialized, data: idBytes(this.id) }, priority);
    this.directory.describe(this.id, { snip: this.#snip, protocols: this.protocols });
    this.events.start();
    this.#initialized.emit();
  }

  /** The first client has joined our hub, and has heard nothing of this node. */
  #introduce(): void {
    if (!this.isOnline) return;
    this.#claim.enquire(undefined, "emergency");
    this.#introduced = false;
    this.permitted("emergency");
    this.events.commands.restate();
  }

  #leave(): void {
    this.#introduced = false;
    this.#duplicateReported = false;
    this.#claim.abandon();
    this.events.commands.restate();
    this.#requests.failAll(new SignalboxError("link-down", "The LCC bus was lost before the answer"));
  }

  #knownAlias(address: Address): number | undefined {
    return typeof address === "number" ? address : this.directory.get(address)?.alias;
  }

  #answerQuestions(): void {
    const verified = (): void => this.post(Mti.verified, idBytes(this.id));
    this.on(Mti.verifyNodeAddressed, verified);
    this.on(Mti.verifyNode, ({ data }) => {
      if (data.length < NODE_ID_BYTES || nodeIdAt(data) === this.id) verified();
    });
    this.on(Mti.protocolInquiry, ({ sourceAlias }) => {
      this.post(Mti.protocolReply, encodeProtocols(this.protocols), sourceAlias);
    });
    this.on(Mti.snipRequest, ({ sourceAlias }) => this.post(Mti.snipReply, encodeSnip(this.#snip), sourceAlias));
  }

  #receive(message: Message): void {
    // Events are delivered even while the node has no alias, so that the flows miss none.
    if (!this.isOnline && !isEventReport(message.mti)) return;
    if (!message.own) this.events.commands.heardOthers();
    const awaited = this.#requests.offer(message);
    this.#listeners.emit(message.mti, message);
    const wanted = awaited || this.#listeners.has(message.mti);
    if (wanted || message.destinationAlias === undefined || ANSWERS.has(message.mti)) return;
    this.post(Mti.rejected, wordBytes(Rejection.unknownMti, message.mti & CAN_MTI_MASK), message.sourceAlias);
  }

  #reportDuplicateId(inMessage: boolean): void {
    if (this.#duplicateReported) return;
    this.#duplicateReported = true;
    // The standard silences a node that answers an alias definition with this event, so we only answer a message.
    if (inMessage) this.post(Mti.event, idBytes(WELL_KNOWN_EVENTS["duplicate node id"]));
    const problem = `Another node on the LCC bus also has the id ${this.id}: give one of them a different id`;
    this.segment.problem.emit(new SignalboxError("refused", problem, { reason: "duplicate-node-id" }));
  }
}
