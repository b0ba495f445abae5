import { cancelledError } from "../core/cancel";
import { toError, type SignalboxError } from "../core/errors";
import { ignoreSilence } from "../core/replies";
import { Emitter, type Subscribable, type Unsubscribe } from "../core/emitter";
import { waitAtMost } from "../core/timers";
import type { LinkState } from "../link/link";
import { isStop } from "../loconet/bus/stops";
import { decode } from "../loconet/messages/codec";
import type { LocoNetTransport } from "../loconet/transports/transport";
import { RejectedError } from "../openlcb/messages/error-codes";
import { readNodeId, type NodeId } from "../openlcb/ids";
import type { LocalNode } from "../openlcb/node/local-node";
import { Mailbox } from "../openlcb/node/mailbox";
import { wordAt } from "../openlcb/messages/message";
import type { HeardEvent } from "../openlcb/events/events";
import {
  COMMAND,
  fromEvent,
  GATEWAY_DATAGRAM,
  GATEWAY_ERROR,
  MESSAGE_EVENTS,
  REPLY_WITHIN_MS,
  toDatagrams,
} from "./codec";
import { GatewayFinder } from "./finder";

/** The gateway confirms a message twice, by an event and by a reply. The two may come this far apart. */
const SECOND_CONFIRMATION_MS = 500;
/** Room for a datagram that is refused as busy, or never acknowledged. */
const DELIVERY_MS = 8000;
const FLUSH_MS = 1000;

const REASONS = new Map<number, string>([
  [GATEWAY_ERROR.invalidMessage, "it is not a valid LocoNet message"],
  [GATEWAY_ERROR.finalPartLate, "its second part came too late"],
  [GATEWAY_ERROR.busy, "the gateway is busy"],
  [GATEWAY_ERROR.noFirstPart, "its first part was lost"],
  [GATEWAY_ERROR.firstPartTwice, "an earlier message was left unfinished"],
  [GATEWAY_ERROR.notTransmitted, "LocoNet did not take it"],
]);

type Confirmation = "event" | "reply";

/** Reaches a LocoNet segment through a gateway on an OpenLCB network. Give it to a `LocoNetBus`. */
export class GatewayTransport implements LocoNetTransport {
  readonly echoTimeoutMs: number = REPLY_WITHIN_MS + DELIVERY_MS;
  readonly #node: LocalNode;
  readonly #finder: GatewayFinder;
  readonly #received = new Emitter<Uint8Array>();
  readonly #rejected = new Emitter<string>();
  #stopListening: Unsubscribe | undefined;
  /** Ends whatever is on its way when the gateway is lost, so that nothing goes out late. */
  #outage = new AbortController();
  /** Numbers the writes. The bus waits only for the latest write, so failures of earlier writes are not reported. */
  #writes = 0;
  #lastWrite: Promise<void> = Promise.resolve();
  #sending:
    { readonly message: Uint8Array; readonly confirmations: Mailbox<Confirmation>; isEchoed: boolean } | undefined;

  /** @param gateway may be left out where the network has only one. */
  constructor(node: LocalNode, gateway?: NodeId) {
    this.#node = node;
    this.#finder = new GatewayFinder(node, gateway === undefined ? undefined : readNodeId("gateway", gateway));
    this.#finder.stateChanged.on(({ phase }) => {
      if (phase === "up") return;
      this.#outage.abort();
      this.#outage = new AbortController();
    });
  }

  get state(): LinkState {
    return this.#finder.state;
  }

  get stateChanged(): Subscribable<LinkState> {
    return this.#finder.stateChanged;
  }

  get received(): Subscribable<Uint8Array> {
    return this.#received;
  }

  get rejected(): Subscribable<string> {
    return this.#rejected;
  }

  open(): void {
    if (this.#stopListening) return;
    this.#stopListening = this.#node.events.addConsumer(MESSAGE_EVENTS, (event) => this.#hear(event));
    this.#finder.open();
  }

  write(message: Uint8Array): void {
    const { gateway } = this.#finder;
    if (gateway === undefined) return;
    const { signal } = this.#outage;
    const number = ++this.#writes;
    // A stop cannot wait for the previous message to be confirmed: that may be far back in the gateway's queue.
    if (isStop(decode(message)) && this.#sending?.isEchoed === false)
      this.#sending.confirmations.fail(cancelledError());
    const sending = this.#node.inTurn("messages for a LocoNet gateway", gateway, () =>
      this.#send(gateway, message, signal),
    );
    this.#lastWrite = sending.catch((thrown: unknown) => {
      if (number !== this.#writes || signal.aborted) return;
      const error = toError(thrown);
      // After silence the message may have gone out, so it must fail rather than be sent again.
      if (error instanceof RejectedError) this.#rejected.emit(explain(error));
      else this.drop(error);
    });
  }

  drop(error: SignalboxError): void {
    this.#finder.lose(error);
  }

  /** Gives what was written last, such as the off pulses of turnouts, a moment to reach the gateway. */
  async close(): Promise<void> {
    await waitAtMost(this.#node.timers, FLUSH_MS, this.#lastWrite);
    this.#stopListening?.();
    this.#finder.close();
  }

  #hear(event: HeardEvent): void {
    if (event.source === undefined || event.source !== this.#finder.gateway) return;
    const message = fromEvent(event);
    if (!message) return;
    const sending = this.#sending;
    if (sending && Buffer.compare(sending.message, message) === 0) {
      sending.isEchoed = true;
      sending.confirmations.put("event");
    }
    this.#received.emit(message);
  }

  async #send(gateway: NodeId, message: Uint8Array, signal: AbortSignal): Promise<void> {
    const { datagrams } = this.#node;
    const confirmations = new Mailbox<Confirmation>(this.#node, signal);
    confirmations.hold(
      datagrams.handle(GATEWAY_DATAGRAM, (datagram) => {
        const { source, data } = datagram;
        if (source !== gateway || (data[1] !== COMMAND.sent && data[1] !== COMMAND.failed)) return false;
        datagram.accept();
        if (data[1] === COMMAND.sent) confirmations.put("reply");
        else confirmations.fail(new RejectedError("The gateway failed", wordAt(data, 2)));
        return true;
      }),
    );
    this.#sending = { message, confirmations, isEchoed: false };
    try {
      for (const [index, part] of toDatagrams(message).entries()) {
        confirmations.check();
        // A final part that is refused starts the whole message again.
        await datagrams.send(gateway, part, index === 0 ? {} : { resends: 0 });
      }
      const silence = `LocoNet gateway ${gateway} did not confirm a message`;
      const first = await confirmations.take({ match: (any) => any, timeoutMs: REPLY_WITHIN_MS, silence });
      const second = await confirmations
        .take({ match: (next) => (next === first ? undefined : next), timeoutMs: SECOND_CONFIRMATION_MS, silence })
        .catch(ignoreSilence);
      if (first === "reply" && !second) this.#received.emit(message);
    } finally {
      this.#sending = undefined;
      confirmations.close();
    }
  }
}

function explain(error: RejectedError): string {
  const words = REASONS.get(error.errorCode);
  return words ? `${words} (${error.reason ?? ""})` : error.message;
}
