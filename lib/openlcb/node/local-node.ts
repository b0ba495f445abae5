import { SignalboxError } from "../../core/errors";
import { Emitter, type Subscribable, type Unsubscribe } from "../../core/emitter";
import { Datagrams } from "./datagrams";
import { Rejection } from "../messages/error-codes";
import { Events } from "../events/events";
import { idBytes, NODE_ID_BYTES, nodeIdAt, readOwnNodeId, type NodeId } from "../ids";
import { MAX_ADDRESSED_BYTES, wordBytes, type Address, type Message } from "../messages/message";
import { Messenger } from "./messenger";
import { CAN_MTI_MASK, isEventReport, Mti } from "../messages/mti";
import { decodeProtocols, encodeProtocols, type Protocol } from "../messages/protocols";
import type { Segment } from "../network/segment";
import { BLANK_SNIP, decodeSnip, encodeSnip, type Snip } from "../messages/snip";
import { WELL_KNOWN_EVENTS } from "../events/well-known";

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

/** A node of our own on a segment. It does what every node must, and services add the rest. */
export class LocalNode extends Messenger {
  readonly events: Events;
  readonly datagrams: Datagrams;
  readonly #protocols = new Set<readonly Protocol[]>([["datagram", "events", "snip"]]);
  readonly #initialized = new Emitter();
  readonly #remove: Unsubscribe;
  #snip: Snip;
  #introduced = false;
  #twinSeen = false;

  constructor(segment: Segment, options: NodeOptions) {
    super(segment, readOwnNodeId("node id", options.id));
    const { claim } = this;
    this.#snip = { ...BLANK_SNIP, ...options.snip };
    this.events = new Events(this);
    this.datagrams = new Datagrams(this);
    this.#answerQuestions();
    this.#remove = segment.add({
      id: this.id,
      get alias() {
        return claim.alias;
      },
      join: () => claim.reserve(),
      leave: () => this.#leave(),
      reinitialize: () => this.reinitialize(),
      clash: (frame) => claim.clash(frame),
      enquire: (id) => claim.enquire(id),
      twin: (inMessage) => this.#twin(inMessage),
      receive: (message) => this.#receive(message),
      datagramBroken: (source, errorCode) => this.post(Mti.datagramRejected, wordBytes(errorCode), source),
      close: () => this.close(),
    });
    if (segment.isLive) claim.reserve();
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

  /** Others keep what they have read until the node calls `reinitialize`. */
  setSnip(changes: Partial<Snip>): void {
    this.#snip = { ...this.#snip, ...changes };
    this.segment.directory.describe(this.id, { snip: this.#snip });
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
    this.claim.release();
    this.claim.reserve("answer");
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
    if (typeof to === "string") this.segment.directory.describe(to, { snip });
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
    this.#remove();
    this.shut();
    this.datagrams.close();
  }

  protected permitted(): void {
    // A node that only changed its alias has not restarted.
    if (this.#introduced) {
      this.events.resume();
      return;
    }
    this.#introduced = true;
    this.post(Mti.initialized, idBytes(this.id));
    this.segment.directory.describe(this.id, { snip: this.#snip, protocols: this.protocols });
    this.events.start();
    this.#initialized.emit();
  }

  #leave(): void {
    this.#introduced = false;
    this.#twinSeen = false;
    this.claim.abandon();
    this.failRequests();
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
    // An event is not lost to the flows just because the node is between aliases.
    const isEvent = isEventReport(message.mti);
    if (!(this.isOnline || isEvent) || this.dispatch(message)) return;
    if (ANSWERS.has(message.mti)) return;
    this.post(Mti.rejected, wordBytes(Rejection.unknownMti, message.mti & CAN_MTI_MASK), message.sourceAlias);
  }

  #twin(inMessage: boolean): void {
    if (this.#twinSeen) return;
    this.#twinSeen = true;
    // A node that answers an alias definition with this event must then stay silent, which would stop the flows.
    if (inMessage) this.post(Mti.event, idBytes(WELL_KNOWN_EVENTS["duplicate node id"]));
    const problem = `Another node on the LCC bus also has the id ${this.id}: give one of them a different id`;
    this.segment.report(new SignalboxError("refused", problem, { reason: "duplicate-node-id" }));
  }
}
