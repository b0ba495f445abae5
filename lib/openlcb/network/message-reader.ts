import type { Timers } from "../../core/timers";
import { Assembler, type Envelope } from "../can/assembler";
import { Control, fieldOf, isCheckId, isControl, sourceAliasOf, type CanFrame } from "../can/frame";
import { EventStates, type Evidence } from "../events/event-states";
import { EVENT_ID_BYTES, NODE_ID_BYTES, nodeIdAt, type NodeId } from "../ids";
import { mayRename } from "../memory/acdi";
import type { Message } from "../messages/message";
import { isEventReport, isInitialized, isVerified, Mti } from "../messages/mti";
import { decodeProtocols } from "../messages/protocols";
import { decodeSnip } from "../messages/snip";
import { Directory } from "./directory";

export interface MessageListener {
  message(message: Message): void;
  /** Frames made no message. For a message of several frames, this says whose it was and what went wrong. */
  malformed(envelope?: Envelope, errorCode?: number): void;
  /** Somebody asks for the alias of this node, or of every node. */
  aliasEnquiry(id: NodeId | undefined): void;
  /** Another node gave this id, in a message or in an alias definition. Returns whether one of ours has it too. */
  isDuplicate(id: NodeId, inMessage: boolean): boolean;
}

const GIVES_STATE = new Map<number, readonly [valid: boolean, Evidence]>([
  [Mti.producerValid, [true, "producer"]],
  [Mti.producerInvalid, [false, "producer"]],
  [Mti.consumerValid, [true, "consumer"]],
  [Mti.consumerInvalid, [false, "consumer"]],
]);

/** Turns frames into messages, and notes what they tell about the nodes and events on the bus. */
export class MessageReader {
  readonly directory: Directory = new Directory();
  readonly states: EventStates = new EventStates();
  readonly #listener: MessageListener;
  readonly #assembler: Assembler;
  /** Whether one of our own nodes sent the frame that is being read. */
  #own = false;

  constructor(timers: Timers, listener: MessageListener) {
    this.#listener = listener;
    this.#assembler = new Assembler(timers, {
      whole: (mti, data, source, destination) => this.#readMessage(mti, data, source, destination),
      broken: (envelope, errorCode) => listener.malformed(envelope, errorCode),
    });
  }

  read(frame: CanFrame, own: boolean): void {
    this.#own = own;
    if (!isControl(frame)) this.#assembler.push(frame);
    else if (!isCheckId(frame)) this.#readControlFrame(frame);
  }

  /** Forgets half-read messages, the other nodes' aliases and all states. */
  forget(): void {
    this.#assembler.clear();
    this.directory.releaseOthers();
    this.states.clear();
  }

  #readControlFrame(frame: CanFrame): void {
    const type = fieldOf(frame);
    const alias = sourceAliasOf(frame);
    const id = frame.data.length === NODE_ID_BYTES ? nodeIdAt(frame.data) : undefined;
    if (type === Control.mapDefinition && id) {
      this.#learnAlias(id, alias, false);
    } else if (type === Control.mapReset) {
      // When two nodes had the same alias, the one that gives it up may not be the one in the directory.
      if (!id || this.directory.idOf(alias) === id) this.directory.release(alias);
    } else if (type === Control.mapEnquiry && (id || frame.data.length === 0)) {
      if (!id) this.directory.releaseOthers();
      this.#listener.aliasEnquiry(id);
    }
  }

  #learnAlias(id: NodeId, alias: number, inMessage: boolean): void {
    if (!this.#own && this.#listener.isDuplicate(id, inMessage)) return;
    if (alias !== 0) this.directory.learn(id, alias, this.#own);
  }

  #readMessage(mti: number, data: Uint8Array, sourceAlias: number, destinationAlias: number | undefined): void {
    const own = this.#own;
    if (isEventReport(mti) && data.length < EVENT_ID_BYTES) {
      this.#listener.malformed();
      return;
    }
    const givesId = isInitialized(mti) || isVerified(mti);
    if (givesId && data.length >= NODE_ID_BYTES) this.#learnAlias(nodeIdAt(data), sourceAlias, true);
    const source = this.directory.idOf(sourceAlias);
    const destination = destinationAlias === undefined ? undefined : this.directory.idOf(destinationAlias);
    const message: Message = { mti, data, sourceAlias, source, destinationAlias, destination, own };
    if (isEventReport(mti)) this.states.record(data, true, "event");
    else this.#learnFrom(message);
    this.#listener.message(message);
  }

  #learnFrom({ mti, data, source, destination, own }: Message): void {
    const state = GIVES_STATE.get(mti);
    // Our own consumers only repeat what is recorded here.
    if (state && data.length === EVENT_ID_BYTES && !(own && state[1] === "consumer")) {
      this.states.record(data, ...state);
    }
    if (mti === Mti.datagram && destination && mayRename(data)) this.directory.doubtName(destination);
    if (source === undefined) return;
    if (isInitialized(mti)) this.directory.doubtName(source);
    if (mti === Mti.protocolReply) this.directory.describe(source, { protocols: decodeProtocols(data) });
    const snip = mti === Mti.snipReply ? decodeSnip(data) : undefined;
    if (snip) this.directory.describe(source, { snip });
  }
}
