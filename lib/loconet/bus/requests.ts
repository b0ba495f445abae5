import { SignalboxError, toError } from "../../core/errors";
import { Replies, type Expectation, type PendingReply } from "../../core/replies";
import type { Timers } from "../../core/timers";
import type { LocoNetMessage } from "../messages/table";
import { Opcode } from "../messages/opcodes";
import { Outgoing, type SendOptions } from "./outgoing";
import { MAX_REFUSALS, type SendQueue } from "./send-queue";

const REPLY_TIMEOUT_MS = 1000;
/** An acknowledgement names only an opcode, so a second request with that opcode waits this long for the first's. */
const TURN_MS = 500;
/** The documents have slot writes and packets acknowledged with this bit added, and some stations follow them. */
const DOCUMENTED_ACK = 0x10;
const FIRST_LONG_OPCODE = 0xe0;
const IMMEDIATE_PACKET = { opcode: Opcode.immediatePacket, length: 11 };
const BUSY = 0x00;
const ASK_AGAIN = Symbol("ask again");

export interface RequestOptions<R> extends SendOptions {
  /** Sees each message after the request's echo: returns the result, or `undefined` to go on waiting, or throws. */
  readonly match: (message: LocoNetMessage) => R | undefined;
  /** The whole message of the timeout error. */
  readonly silence: string;
  /** Counted from the echo. */
  readonly timeoutMs?: number;
  /** Takes an acknowledgement of 0 to mean "busy", and asks again after a pause, a few times. */
  readonly againIfBusy?: boolean;
}

/** A DCC packet for the track, which the command station acknowledges. LNCV shares the opcode. */
export function isImmediatePacket(bytes: Uint8Array): boolean {
  return bytes[0] === IMMEDIATE_PACKET.opcode && bytes.length === IMMEDIATE_PACKET.length;
}

/** The code in `message`, if it acknowledges a request with this opcode. */
export function ackCode(message: LocoNetMessage, opcode: number): number | undefined {
  if (message.kind !== "ack") return undefined;
  const { requestOpcode, code } = message;
  const asDocumented = opcode >= FIRST_LONG_OPCODE && requestOpcode === (opcode | DOCUMENTED_ACK);
  return requestOpcode === opcode || asDocumented ? code : undefined;
}

/** Sends requests and pairs them with their replies. Other messages go out while a reply is awaited. */
export class Requests {
  readonly #queue: SendQueue;
  readonly #replies: Replies<LocoNetMessage>;
  /** An acknowledgement is for the latest request with its opcode. By opcode, this holds that request if it is ours. */
  readonly #latest = new Map<number, Outgoing>();

  constructor(queue: SendQueue, timers: Timers) {
    this.#queue = queue;
    this.#replies = new Replies(timers);
  }

  expect<R>(expectation: Expectation<LocoNetMessage, R>): PendingReply<R> {
    return this.#replies.expect(expectation);
  }

  request<R>(bytes: Uint8Array, options: RequestOptions<R>): Promise<R> {
    const { silence, timeoutMs = REPLY_TIMEOUT_MS } = options;
    const opcode = bytes[0] ?? 0;
    return new Promise((resolve, failed) => {
      const match = (message: LocoNetMessage): R | typeof ASK_AGAIN | undefined => {
        const code = ackCode(message, opcode);
        if (code === undefined) return options.match(message);
        if (this.#latest.get(opcode) !== request) return undefined;
        if (code !== BUSY || !options.againIfBusy) {
          this.#queue.hold(opcode, 0);
          return options.match(message);
        }
        if (this.#queue.refused(request)) return ASK_AGAIN;
        const problem = `The command station refused ${MAX_REFUSALS} times: it is busy, or track power is off`;
        throw new SignalboxError("refused", problem, { reason: "busy" });
      };
      const sent = (): void => {
        this.#latest.set(opcode, request);
        this.#queue.hold(opcode, Math.min(timeoutMs, TURN_MS));
        this.#replies.expect({ match, timeoutMs, silence }).then(
          (result) => {
            if (result === ASK_AGAIN) return;
            this.#queue.accepted(request);
            this.#endTurn(request);
            resolve(result);
          },
          (error: unknown) => {
            const failure = toError(error);
            if (failure.code === "timeout") this.#queue.accepted(request);
            this.#endTurn(request);
            // The link went down before the answer, so the station may have refused the request.
            if (request.lasting && failure.code === "link-down") this.#queue.putBack(request);
            else failed(failure);
          },
        );
      };
      const request = new Outgoing(bytes, options, { sent, failed });
      this.#queue.add(request);
    });
  }

  hear(message: LocoNetMessage, opcode: number): void {
    this.#latest.delete(opcode);
    this.#replies.offer(message);
  }

  failAll(error: SignalboxError): void {
    this.#latest.clear();
    this.#replies.failAll(error);
  }

  #endTurn(request: Outgoing): void {
    const opcode = request.bytes[0] ?? 0;
    if ((this.#latest.get(opcode) ?? request) !== request) return;
    this.#latest.delete(opcode);
    this.#queue.hold(opcode, 0);
    this.#queue.pump();
  }
}
