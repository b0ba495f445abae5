import { SignalboxError, toError } from "../../core/errors";
import { Emitter, KeyedEmitter, type Listener, type Unsubscribe } from "../../core/emitter";
import type { Timers } from "../../core/timers";
import type { LinkState } from "../../link/link";
import { sourceAliasOf, type CanFrame } from "../can/frame";
import type { FrameRelay } from "../can/frame-relay";
import type { SendQueue } from "../can/send-queue";
import type { EventStates } from "../events/event-states";
import type { NodeId } from "../ids";
import type { Message } from "../messages/message";
import { Mti } from "../messages/mti";
import type { Directory } from "./directory";
import { MessageReader } from "./message-reader";

/** What the segment needs of one of our nodes. */
interface Member {
  readonly id: NodeId;
  /** The alias that the node holds or is checking. */
  readonly alias: number | undefined;
  join(): void;
  leave(): void;
  introduce(): void;
  /** Another node's frame has the member's alias. */
  clash(frame: CanFrame): void;
  enquire(id: NodeId | undefined): void;
  /** Another node gave the member's id, in a message or in an alias definition. */
  duplicateId(inMessage: boolean): void;
  receive(message: Message): void;
  datagramBroken(source: number, errorCode: number): void;
  close(): void;
}

export interface FrameTraffic {
  readonly frame: CanFrame;
  readonly own: boolean;
}

/** The piece of CAN bus inside this program. Our own nodes plug into it: it hands them messages and takes their frames. */
export class LocalSegment {
  readonly timers: Timers;
  readonly directory: Directory;
  readonly states: EventStates;
  readonly queue: SendQueue;
  /** Set by the bus. Returns a promise while the link is in doubt, which fails if the link turns out to be dead. */
  confirmSent: () => Promise<void> | undefined = () => undefined;
  readonly frames = new Emitter<FrameTraffic>();
  readonly traffic = new Emitter<Message>();
  readonly problem = new Emitter<SignalboxError>();
  readonly outageChanged = new Emitter();
  readonly #reader: MessageReader;
  readonly #byMti = new KeyedEmitter<number, Message>();
  #members: readonly Member[] = [];
  #outage: LinkState | undefined;
  #live = false;
  #excuses = 0;

  constructor(timers: Timers, relay: FrameRelay) {
    this.timers = timers;
    this.queue = relay.queue;
    this.#reader = new MessageReader(timers, {
      message: (message) => this.#deliver(message),
      malformed: (envelope, errorCode = 0) => {
        relay.counts.malformed++;
        if (envelope?.mti === Mti.datagram)
          this.#holder(envelope.destination)?.datagramBroken(envelope.source, errorCode);
      },
      aliasEnquiry: (id) => {
        for (const member of this.#members) member.enquire(id);
      },
      isDuplicate: (id, inMessage) => {
        const member = this.#members.find((candidate) => candidate.id === id);
        member?.duplicateId(inMessage);
        return member !== undefined;
      },
    });
    this.directory = this.#reader.directory;
    this.states = this.#reader.states;
    relay.passed.on(({ frames, own }) => {
      for (const frame of frames) this.#read(frame, own);
    });
  }

  /** Why commands cannot reach the layout, if they cannot. Our nodes still answer whoever they can hear. */
  get outage(): LinkState | undefined {
    return this.#outage;
  }

  /** Whether anybody could hear our nodes. */
  get isLive(): boolean {
    return this.#live;
  }

  get isSilenceExcused(): boolean {
    return this.#excuses > 0;
  }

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
    this.outageChanged.emit();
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
    for (const member of this.#members) member.introduce();
  }

  /** The bus is out of reach, so nothing that was known of it holds. */
  stop(): void {
    this.#live = false;
    for (const member of this.#members) member.leave();
    this.#reader.forget();
  }

  /** Sends the stops that wait, fails the rest, and gives up our aliases. */
  close(): void {
    this.queue.discardAllButStops(new SignalboxError("closed", "Not sent, because the LCC connection was closed"));
    this.queue.flush();
    for (const member of this.#members) member.close();
    this.queue.flush();
    this.stop();
  }

  #holder(alias: number | undefined): Member | undefined {
    return alias === undefined ? undefined : this.#members.find((member) => member.alias === alias);
  }

  #read(frame: CanFrame, own: boolean): void {
    try {
      if (this.frames.size > 0) this.frames.emit({ frame, own });
      if (!own) this.#holder(sourceAliasOf(frame))?.clash(frame);
      this.#reader.read(frame, own);
    } catch (error) {
      this.problem.emit(toError(error));
    }
  }

  #deliver(message: Message): void {
    this.traffic.emit(message);
    this.#byMti.emit(message.mti, message);
    if (message.destinationAlias !== undefined) this.#holder(message.destinationAlias)?.receive(message);
    else for (const member of this.#members) member.receive(message);
  }
}
