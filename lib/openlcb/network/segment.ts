import { SignalboxError, toError } from "../../core/errors";
import { KeyedEmitter, Emitter, type Listener, type Subscribable, type Unsubscribe } from "../../core/emitter";
import type { Timers } from "../../core/timers";
import type { LinkState } from "../../link/link";
import { Assembler, type Route } from "../can/assembler";
import { Directory } from "./directory";
import { EventStates, type Evidence } from "../events/event-states";
import { Control, fieldOf, isCheckId, isControl, sourceAliasOf, type CanFrame } from "../can/frame";
import { Hub } from "../can/hub";
import { EVENT_ID_BYTES, NODE_ID_BYTES, nodeIdAt, type EventId, type NodeId } from "../ids";
import type { Message } from "../messages/message";
import { isEventReport, Mti } from "../messages/mti";
import { decodeProtocols } from "../messages/protocols";
import { decodeSnip } from "../messages/snip";

/** What the segment needs of one of its own nodes. */
export interface Member {
  readonly id: NodeId;
  /** The alias that it holds or is checking. */
  readonly alias: number | undefined;
  join(): void;
  leave(): void;
  reinitialize(): void;
  /** Another node's frame has the member's alias. */
  clash(frame: CanFrame): void;
  enquire(id: NodeId | undefined): void;
  /** Another node has the member's id, by a frame or by a message. */
  twin(inMessage: boolean): void;
  receive(message: Message): void;
  datagramBroken(source: number, errorCode: number): void;
  close(): void;
}

export interface HeardEvent {
  readonly eventId: EventId;
  /** The payload, for an event that has one. */
  readonly data: Uint8Array | undefined;
  readonly source: NodeId | undefined;
  readonly own: boolean;
}

export interface FrameTraffic {
  readonly frame: CanFrame;
  readonly own: boolean;
}

const GIVES_ID = new Set<number>([Mti.initialized, Mti.initializedSimple, Mti.verified, Mti.verifiedSimple]);
const GIVES_STATE = new Map<number, readonly [valid: boolean, Evidence]>([
  [Mti.producerValid, [true, "producer"]],
  [Mti.producerInvalid, [false, "producer"]],
  [Mti.consumerValid, [true, "consumer"]],
  [Mti.consumerInvalid, [false, "consumer"]],
]);

/** One CAN segment as this program sees it: a hub of channels, and nodes of our own. It reads each frame once. */
export class Segment {
  readonly timers: Timers;
  readonly hub: Hub;
  readonly directory: Directory = new Directory();
  readonly states: EventStates = new EventStates();
  /** Gives a promise where the link is in doubt, which fails if what was just written went into a dead one. */
  confirmSent: () => Promise<void> | undefined = () => undefined;
  readonly #frames = new Emitter<FrameTraffic>();
  readonly #traffic = new Emitter<Message>();
  readonly #byMti = new KeyedEmitter<number, Message>();
  readonly #problem = new Emitter<SignalboxError>();
  readonly #outageChanged = new Emitter();
  readonly #assembler: Assembler;
  #members: readonly Member[] = [];
  #outage: LinkState | undefined;
  #live = false;
  #own = false;
  #excuses = 0;

  constructor(timers: Timers) {
    this.timers = timers;
    this.hub = new Hub(timers, (frames, own) => this.#deliver(frames, own));
    this.#assembler = new Assembler(timers, {
      whole: (mti, data, source, destination) => this.#whole(mti, data, source, destination),
      broken: (route, errorCode) => this.#broken(route, errorCode),
    });
  }

  get frames(): Subscribable<FrameTraffic> {
    return this.#frames;
  }

  /** Every whole message, heard or sent, whoever it is for. */
  get traffic(): Subscribable<Message> {
    return this.#traffic;
  }

  /** Trouble that belongs to no request, such as a duplicate node id. */
  get problem(): Subscribable<SignalboxError> {
    return this.#problem;
  }

  /** Why commands cannot reach the layout, if they cannot. Our nodes still answer whoever they can hear. */
  get outage(): LinkState | undefined {
    return this.#outage;
  }

  get outageChanged(): Subscribable<void> {
    return this.#outageChanged;
  }

  get isLive(): boolean {
    return this.#live;
  }

  get isSilenceExcused(): boolean {
    return this.#excuses > 0;
  }

  /** For work during which a node may say nothing for minutes, as a bootloader does. It may be the only node. */
  async excuseSilence<R>(work: Promise<R>): Promise<R> {
    this.#excuses++;
    return work.finally(() => this.#excuses--);
  }

  /** The part of {@link traffic} that has this MTI. */
  on(mti: number, listener: Listener<Message>): Unsubscribe {
    return this.#byMti.on(mti, listener);
  }

  setOutage(outage: LinkState | undefined): void {
    this.#outage = outage;
    this.#outageChanged.emit();
  }

  report(problem: SignalboxError): void {
    this.#problem.emit(problem);
  }

  add(member: Member): Unsubscribe {
    if (this.#members.some(({ id }) => id === member.id)) {
      throw new SignalboxError("bad-input", `Node id ${member.id} is already used on this connection: choose another`);
    }
    this.#members = [...this.#members, member];
    return () => (this.#members = this.#members.filter((other) => other !== member));
  }

  isTaken(alias: number): boolean {
    return this.#holder(alias) !== undefined || this.directory.idOf(alias) !== undefined;
  }

  /** Our nodes reserve their aliases and introduce themselves, afresh if they already had. */
  start(): void {
    this.stop();
    this.#live = true;
    for (const member of this.#members) member.join();
  }

  /** Our nodes introduce themselves again, under the aliases that they have. */
  introduce(): void {
    for (const member of this.#members) {
      member.enquire(undefined);
      member.reinitialize();
    }
  }

  /** The bus is out of reach, so nothing that was known of it holds. */
  stop(): void {
    this.#live = false;
    for (const member of this.#members) member.leave();
    this.#assembler.clear();
    this.directory.releaseOthers();
    this.states.clear();
  }

  /** Fails what waits, gives up our aliases, and hangs up on the clients. */
  async close(): Promise<void> {
    this.hub.outbox.discard(new SignalboxError("closed", "Not sent, because the LCC connection was closed"));
    for (const member of this.#members) member.close();
    this.hub.outbox.flush();
    this.stop();
    await this.hub.closeClients();
  }

  #holder(alias: number | undefined): Member | undefined {
    if (alias === undefined) return undefined;
    for (const member of this.#members) if (member.alias === alias) return member;
    return undefined;
  }

  #deliver(frames: readonly CanFrame[], own: boolean): void {
    for (const frame of frames) {
      try {
        if (this.#frames.size > 0) this.#frames.emit({ frame, own });
        if (!own) this.#holder(sourceAliasOf(frame))?.clash(frame);
        this.#own = own;
        if (!isControl(frame)) this.#assembler.push(frame);
        else if (!isCheckId(frame)) this.#control(frame, own);
      } catch (error) {
        this.report(toError(error));
      }
    }
  }

  #control(frame: CanFrame, own: boolean): void {
    const type = fieldOf(frame);
    const id = frame.data.length === NODE_ID_BYTES ? nodeIdAt(frame.data) : undefined;
    if (type === Control.mapDefinition && id) {
      this.#identified(id, sourceAliasOf(frame), own, false);
    } else if (type === Control.mapReset) {
      // After a clash, the node that gives an alias up may not be the one that we know by it.
      const alias = sourceAliasOf(frame);
      if (!id || this.directory.idOf(alias) === id) this.directory.release(alias);
    } else if (type === Control.mapEnquiry && (id || frame.data.length === 0)) {
      if (!id) this.directory.releaseOthers();
      for (const member of this.#members) member.enquire(id);
    }
  }

  #identified(id: NodeId, alias: number, own: boolean, inMessage: boolean): void {
    const twin = own ? undefined : this.#members.find((member) => member.id === id);
    if (twin) twin.twin(inMessage);
    else if (alias !== 0) this.directory.learn(id, alias, own);
  }

  #whole(mti: number, data: Uint8Array, sourceAlias: number, destinationAlias: number | undefined): void {
    const own = this.#own;
    const isEvent = isEventReport(mti);
    if (isEvent && data.length < EVENT_ID_BYTES) {
      this.hub.counts.malformed++;
      return;
    }
    if (!isEvent && GIVES_ID.has(mti) && data.length >= NODE_ID_BYTES) {
      this.#identified(nodeIdAt(data), sourceAlias, own, true);
    }
    const source = this.directory.idOf(sourceAlias);
    const destination = destinationAlias === undefined ? undefined : this.directory.idOf(destinationAlias);
    const message: Message = { mti, data, sourceAlias, source, destinationAlias, destination, own };
    if (isEvent) this.states.record(data, true, "event");
    else this.#learnFrom(message);
    this.#traffic.emit(message);
    this.#byMti.emit(mti, message);
    if (destinationAlias !== undefined) this.#holder(destinationAlias)?.receive(message);
    else for (const member of this.#members) member.receive(message);
  }

  #learnFrom({ mti, data, source, own }: Message): void {
    const state = GIVES_STATE.get(mti);
    // Our own consumers only repeat what is recorded here.
    if (state && data.length === EVENT_ID_BYTES && !(own && state[1] === "consumer")) {
      this.states.record(data, ...state);
    }
    if (source === undefined) return;
    if (mti === Mti.protocolReply) this.directory.describe(source, { protocols: decodeProtocols(data) });
    const snip = mti === Mti.snipReply ? decodeSnip(data) : undefined;
    if (snip) this.directory.describe(source, { snip });
  }

  #broken({ mti, source, destination }: Route, errorCode: number): void {
    this.hub.counts.malformed++;
    if (mti === Mti.datagram) this.#holder(destination)?.datagramBroken(source, errorCode);
  }
}
