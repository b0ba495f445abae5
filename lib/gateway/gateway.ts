import { SignalboxError, toError } from "../core/errors";
import { Emitter, type Subscribable, type Unsubscribe } from "../core/emitter";
import type { HasLinkState, LinkState } from "../link/link";
import type { LocoNetBus } from "../loconet/bus/bus";
import { isStop } from "../loconet/bus/stops";
import { decode } from "../loconet/messages/codec";
import { isFrame } from "../loconet/messages/frame";
import type { IncomingDatagram } from "../openlcb/node/datagrams";
import { idBytes } from "../openlcb/ids";
import type { LocalNode } from "../openlcb/node/local-node";
import { wordBytes } from "../openlcb/messages/message";
import { Mti } from "../openlcb/messages/mti";
import {
  COMMAND,
  FINAL_HEADER_BYTES,
  GATEWAY_DATAGRAM,
  GATEWAY_ERROR,
  HEADER_BYTES,
  IS_GATEWAY,
  MESSAGE_EVENTS,
  PART_BYTES,
  REPLY_WITHIN_MS,
  toEvent,
} from "./codec";
import { GatewayTransport } from "./transport";

const RESENDS = 10;
/** Messages that may wait for LocoNet. There is as much room again for stops. */
const MAX_SENDING = 16;
const MAX_FIRST_PARTS = 64;
const FINAL_PART_MS = 3000;

export interface GatewayCounts {
  toOpenLcb: number;
  toLocoNet: number;
}

/**
 * Joins one LocoNet segment to an OpenLCB network. What it hears on LocoNet becomes events, and only datagrams
 * addressed to it go to LocoNet, never events. That is why gateways cannot feed each other.
 */
export class LocoNetGateway implements HasLinkState {
  readonly #loconet: LocoNetBus;
  readonly #node: LocalNode;
  readonly #counts: GatewayCounts = { toOpenLcb: 0, toLocoNet: 0 };
  readonly #carried = new Emitter();
  readonly #problem = new Emitter<SignalboxError>();
  readonly #stateChanged = new Emitter<LinkState>();
  /** By the sender's alias. */
  readonly #firstParts = new Map<number, { readonly bytes: Uint8Array; readonly dueBy: number }>();
  readonly #subscriptions: Unsubscribe[];
  #sending = 0;
  #losing = false;

  constructor(loconet: LocoNetBus, node: LocalNode) {
    if (loconet.transport instanceof GatewayTransport) {
      const problem = "A gateway needs a LocoNet of its own, and this one is reached through a gateway";
      throw new SignalboxError("bad-input", `${problem}, so its messages would go round for ever`);
    }
    if (node.protocols.includes("loconet-gateway")) {
      throw new SignalboxError(
        "bad-input",
        `Node ${node.id} is a LocoNet gateway already: give this one a node id of its own`,
      );
    }
    this.#loconet = loconet;
    this.#node = node;
    const isJoined = (): boolean => loconet.state.phase === "up";
    const identify = (): void => node.post(isJoined() ? Mti.producerValid : Mti.producerInvalid, idBytes(IS_GATEWAY));
    const announce = (): void => {
      identify();
      if (isJoined()) node.post(Mti.event, idBytes(IS_GATEWAY));
    };
    this.#subscriptions = [
      node.addProtocols("loconet-gateway"),
      node.events.addProducer(IS_GATEWAY, {
        label: "Is a LocoNet gateway",
        state: () => (isJoined() ? "valid" : "invalid"),
      }),
      node.events.addProducer(MESSAGE_EVENTS),
      node.datagrams.handle(GATEWAY_DATAGRAM, (datagram) => this.#receive(datagram)),
      node.initialized.on(announce),
      node.stateChanged.on(() => this.#stateChanged.emit(this.state)),
      loconet.traffic.on(({ bytes }) => this.#report(bytes)),
      loconet.stateChanged.on(() => {
        announce();
        this.#stateChanged.emit(this.state);
      }),
      () => node.post(Mti.producerInvalid, idBytes(IS_GATEWAY)),
    ];
  }

  /** `up` while both sides are. */
  get state(): LinkState {
    return this.#node.state.phase === "up" ? this.#loconet.state : this.#node.state;
  }

  get stateChanged(): Subscribable<LinkState> {
    return this.#stateChanged;
  }

  get counts(): Readonly<GatewayCounts> {
    return this.#counts;
  }

  /** A message crossed, in either direction. */
  get carried(): Subscribable<void> {
    return this.#carried;
  }

  /** Fires once each time that the OpenLCB side starts to lose messages for being too slow. */
  get problem(): Subscribable<SignalboxError> {
    return this.#problem;
  }

  close(): void {
    for (const unsubscribe of this.#subscriptions.splice(0)) unsubscribe();
  }

  #report(message: Uint8Array): void {
    // Drop LocoNet's messages while LCC is down: they would be stale by the time it returned.
    if (this.#node.state.phase !== "up") return;
    const { eventId, data } = toEvent(message);
    this.#node.events.produce(eventId, data).then(
      () => {
        this.#losing = false;
        this.#count("toOpenLcb");
      },
      (thrown: unknown) => {
        const error = toError(thrown);
        if (!this.#losing && error.code === "limit") this.#problem.emit(error);
        this.#losing = true;
      },
    );
  }

  #count(direction: keyof GatewayCounts): void {
    this.#counts[direction]++;
    this.#carried.emit();
  }

  #receive(datagram: IncomingDatagram): boolean {
    const { data } = datagram;
    const [, command] = data;
    if (command === COMMAND.whole) this.#transmit(datagram, data.subarray(HEADER_BYTES));
    else if (command === COMMAND.firstPart) this.#begin(datagram, data.subarray(HEADER_BYTES));
    else if (command === COMMAND.finalPart) this.#finish(datagram, data.subarray(FINAL_HEADER_BYTES));
    else return false;
    return true;
  }

  #begin(datagram: IncomingDatagram, bytes: Uint8Array): void {
    const now = this.#node.timers.now();
    const parts = this.#firstParts;
    const unfinished = parts.get(datagram.sourceAlias);
    parts.delete(datagram.sourceAlias);
    if (parts.size >= MAX_FIRST_PARTS) for (const [alias, { dueBy }] of parts) if (dueBy < now) parts.delete(alias);
    if (unfinished && unfinished.dueBy >= now) datagram.reject(GATEWAY_ERROR.firstPartTwice);
    else if (bytes.length !== PART_BYTES) datagram.reject(GATEWAY_ERROR.invalidMessage);
    else if (parts.size >= MAX_FIRST_PARTS) datagram.reject(GATEWAY_ERROR.busy);
    else {
      parts.set(datagram.sourceAlias, { bytes: Uint8Array.from(bytes), dueBy: now + FINAL_PART_MS });
      datagram.accept();
    }
  }

  #finish(datagram: IncomingDatagram, bytes: Uint8Array): void {
    const first = this.#firstParts.get(datagram.sourceAlias);
    const late = first !== undefined && first.dueBy < this.#node.timers.now();
    // While we are busy, keep the first part, so that the sender need only repeat the final part.
    if (late || this.#sending < MAX_SENDING) this.#firstParts.delete(datagram.sourceAlias);
    if (!first) datagram.reject(GATEWAY_ERROR.noFirstPart);
    else if (late) datagram.reject(GATEWAY_ERROR.finalPartLate);
    else this.#transmit(datagram, Buffer.concat([first.bytes, bytes]));
  }

  #transmit(datagram: IncomingDatagram, message: Uint8Array): void {
    if (!isFrame(message)) {
      datagram.reject(GATEWAY_ERROR.invalidMessage);
    } else if (this.#sending >= MAX_SENDING * (isStop(decode(message)) ? 2 : 1)) {
      datagram.reject(GATEWAY_ERROR.busy);
    } else {
      datagram.accept({ replyPending: true, replyWithinMs: REPLY_WITHIN_MS });
      void this.#transmitAndReply(message, datagram.sourceAlias);
    }
  }

  async #transmitAndReply(message: Uint8Array, sender: number): Promise<void> {
    this.#sending++;
    const sent = await this.#loconet.send(message, { retries: RESENDS, forwarded: true }).then(
      () => true,
      () => false,
    );
    this.#sending--;
    if (sent) this.#count("toLocoNet");
    const reply = sent ? [COMMAND.sent] : [COMMAND.failed, ...wordBytes(GATEWAY_ERROR.notTransmitted)];
    // A sender that has gone cannot be told, and there is nobody else to tell.
    await this.#node.datagrams.send(sender, Uint8Array.of(GATEWAY_DATAGRAM, ...reply)).catch(() => undefined);
  }
}
