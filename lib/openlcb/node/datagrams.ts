import { SignalboxError } from "../../core/errors";
import type { Unsubscribe } from "../../core/emitter";
import { isTemporary, RejectedError, Rejection } from "../messages/error-codes";
import type { NodeId } from "../ids";
import { checkSendable, describeAddress, wordAt, wordBytes, type Address, type Message } from "../messages/message";
import type { OwnNode } from "./own-node";
import { isInitialized, Mti } from "../messages/mti";
import { PeerQueues } from "./peer-queues";
import type { SendOptions } from "./sender";

export interface Acceptance {
  /** A datagram will follow in reply. */
  readonly replyPending: boolean;
  /** How long that may take, where the receiver says. It goes on the wire as the next power of two, in seconds. */
  readonly replyWithinMs?: number | undefined;
}

export interface IncomingDatagram {
  /** The first byte is the datagram's type. */
  readonly data: Uint8Array;
  readonly source: NodeId | undefined;
  readonly sourceAlias: number;
  /** Call one of these two, within 750 ms and before sending a reply. Only the first call counts. */
  accept(acceptance?: Acceptance): void;
  reject(errorCode: number): void;
}

/** Returns whether it takes the datagram. If not, the next handler of that type is asked. */
export type DatagramHandler = (datagram: IncomingDatagram) => boolean;

export interface DatagramOptions extends SendOptions {
  /** How long to wait for each acknowledgement. */
  readonly timeoutMs?: number;
  /** How often to send again after a temporary rejection. */
  readonly resends?: number;
  /** Sends again after silence too. Only for a datagram that does no harm by arriving twice. */
  readonly resendAfterSilence?: boolean;
  /** Takes the destination's Initialization Complete as the acknowledgement, for commands that restart it. */
  readonly restarts?: boolean;
}

const DATAGRAM_RESENDS = 5;
const MAX_WAITING_DATAGRAMS = 256;
const RESEND_PAUSE_MS = 100;
const REPLY_PENDING = 0x80;
const TIMEOUT_EXPONENT = 0x0f;

function flagsOf({ replyPending, replyWithinMs }: Acceptance): number {
  if (!replyPending) return 0;
  if (replyWithinMs === undefined) return REPLY_PENDING;
  return REPLY_PENDING | Math.min(TIMEOUT_EXPONENT, Math.max(1, Math.ceil(Math.log2(replyWithinMs / 1000))));
}

function acceptanceOf(flags: number): Acceptance {
  const exponent = flags & TIMEOUT_EXPONENT;
  return { replyPending: (flags & REPLY_PENDING) !== 0, replyWithinMs: exponent ? 1000 * 2 ** exponent : undefined };
}

/** One node's datagrams, in both directions. */
export class Datagrams {
  readonly #node: OwnNode;
  readonly #handlers = new Set<{ readonly type: number | "any"; readonly handler: DatagramHandler }>();
  readonly #queues = new PeerQueues("datagrams to one node", { perPeer: MAX_WAITING_DATAGRAMS });
  readonly #pauses = new Set<() => void>();

  constructor(node: OwnNode) {
    this.#node = node;
    node.on(Mti.datagram, (message) => this.#receive(message));
  }

  /** Handlers of `any` type are asked last. A datagram that none takes is rejected. */
  handle(type: number | "any", handler: DatagramHandler): Unsubscribe {
    const entry = { type, handler };
    this.#handlers.add(entry);
    return () => void this.#handlers.delete(entry);
  }

  /** Resolves when the destination has accepted it. Datagrams to one node go one at a time, in order. */
  async send(to: Address, data: Uint8Array, options: DatagramOptions = {}): Promise<Acceptance> {
    checkSendable(Mti.datagram, data, to);
    const copy = Uint8Array.from(data);
    const alias = await this.#node.aliasOf(to);
    return this.#queues.run(alias, () => this.#deliver(to, copy, options));
  }

  close(): void {
    for (const end of this.#pauses) end();
  }

  async #deliver(to: Address, data: Uint8Array, options: DatagramOptions): Promise<Acceptance> {
    const { resends = DATAGRAM_RESENDS, resendAfterSilence = false, restarts = false, timeoutMs, check } = options;
    const match = (answer: Message): Acceptance | undefined => {
      if (answer.mti === Mti.datagramOk) return acceptanceOf(answer.data[0] ?? 0);
      if (answer.mti === Mti.datagramRejected) {
        throw new RejectedError(
          `Node ${describeAddress(answer.source ?? to)} rejected the datagram`,
          wordAt(answer.data),
        );
      }
      return restarts && isInitialized(answer.mti) ? acceptanceOf(0) : undefined;
    };
    for (let tries = 1; ; tries++) {
      try {
        return await this.#node.ask({ to, mti: Mti.datagram, data, what: "the datagram", match, timeoutMs, check });
      } catch (error) {
        const busy = error instanceof RejectedError && isTemporary(error.errorCode);
        const silent = error instanceof SignalboxError && error.code === "timeout";
        if (tries > resends || !(busy || (silent && resendAfterSilence))) throw error;
        if (busy) await this.#pause(tries * RESEND_PAUSE_MS);
      }
    }
  }

  #pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const end = (): void => {
        cancel();
        this.#pauses.delete(end);
        resolve();
      };
      const cancel = this.#node.timers.after(ms, end);
      this.#pauses.add(end);
    });
  }

  #receive({ data, source, sourceAlias }: Message): void {
    let answered = false;
    const answer = (mti: number, bytes: Uint8Array): void => {
      if (!answered) this.#node.post(mti, bytes, sourceAlias);
      answered = true;
    };
    const datagram: IncomingDatagram = {
      data,
      source,
      sourceAlias,
      accept: (acceptance) => answer(Mti.datagramOk, Uint8Array.of(acceptance ? flagsOf(acceptance) : 0)),
      reject: (errorCode) => answer(Mti.datagramRejected, wordBytes(errorCode)),
    };
    const ofType = [...this.#handlers].filter(({ type }) => type === data[0]);
    const ofAny = [...this.#handlers].filter(({ type }) => type === "any");
    try {
      if ([...ofType, ...ofAny].some(({ handler }) => handler(datagram))) return;
      datagram.reject(ofType.length > 0 ? Rejection.unknownCommand : Rejection.unknownType);
    } catch (error) {
      datagram.reject(Rejection.permanent);
      throw error;
    }
  }
}
