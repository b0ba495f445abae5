import { SignalboxError } from "../../core/errors";
import type { Acceptance, DatagramOptions } from "../node/datagrams";
import { RejectedError } from "../messages/error-codes";
import type { NodeId } from "../ids";
import type { LocalNode } from "../node/local-node";
import { Mailbox } from "../node/mailbox";
import { wordAt } from "../messages/message";
import { decodeAccess, decodeString, FAILED, isReply, MEMORY_DATAGRAM, REPLY, type Place } from "./codec";
import { refusal } from "./errors";

const REPLY_TIMEOUT_MS = 5000;
/** A node may ask for up to nine hours, which would hold up every request behind this one. */
const LONGEST_REPLY_MS = 256_000;
const ATTEMPTS = 3;

export type ReplyMatch<R> = (reply: Uint8Array) => R | undefined;

export interface Request<R> {
  /** Completes "did not answer" and "refused": `the read of space 253`. */
  readonly what: string;
  readonly datagram: Uint8Array;
  readonly match: ReplyMatch<R>;
  /** The result when the node accepts the datagram and promises no reply. Without it, a reply is awaited anyway. */
  readonly ifNoReply?: R;
  /** Never sends the datagram a second time when no answer comes. */
  readonly once?: boolean;
}

/** The datagrams to one node's memory service, and its replies. */
export class MemoryExchange {
  readonly node: LocalNode;
  readonly target: NodeId;
  readonly signal: AbortSignal | undefined;
  readonly replies: Mailbox<Uint8Array>;
  /** Sees each reply before the mailbox does, since a failure may be reported at any moment of a stream. */
  watch: ((reply: Uint8Array) => void) | undefined;

  constructor(node: LocalNode, target: NodeId, signal: AbortSignal | undefined) {
    this.node = node;
    this.target = target;
    this.signal = signal;
    this.replies = new Mailbox(node, signal);
    this.replies.hold(
      node.datagrams.handle(MEMORY_DATAGRAM, (datagram) => {
        if (datagram.source !== target || !isReply(datagram.data)) return false;
        const reply = Uint8Array.from(datagram.data);
        datagram.accept();
        this.watch?.(reply);
        this.replies.put(reply);
        return true;
      }),
    );
  }

  async send(what: string, datagram: Uint8Array, options?: DatagramOptions): Promise<Acceptance> {
    this.replies.check();
    this.replies.clear();
    try {
      return await this.node.datagrams.send(this.target, datagram, options);
    } catch (error) {
      throw error instanceof RejectedError ? this.refused(what, error.errorCode) : error;
    }
  }

  reply<R>(what: string, match: ReplyMatch<R>, { replyWithinMs = 0 }: Acceptance): Promise<R> {
    const timeoutMs = Math.min(LONGEST_REPLY_MS, Math.max(REPLY_TIMEOUT_MS, replyWithinMs));
    const silence = `Node ${this.target} did not answer ${what} within ${timeoutMs / 1000} s`;
    const reply = this.replies.take({ match, timeoutMs, silence });
    return timeoutMs > REPLY_TIMEOUT_MS ? this.node.excuseSilence(reply) : reply;
  }

  async request<R>({ what, datagram, match, ifNoReply, once = false }: Request<R>): Promise<R> {
    for (let attempt = 1; ; attempt++) {
      try {
        const acceptance = await this.send(what, datagram);
        if (ifNoReply !== undefined && !acceptance.replyPending) return ifNoReply;
        return await this.reply(what, match, acceptance);
      } catch (error) {
        const silent = error instanceof SignalboxError && error.code === "timeout";
        if (!silent || once || attempt === ATTEMPTS) throw error;
      }
    }
  }

  /** Matches the reply to a command at a place, and gives what follows the place. A failure reply throws. */
  replyTo(what: string, command: number, place: Place): ReplyMatch<Buffer> {
    return (datagram) => {
      const reply = decodeAccess(datagram);
      if (reply?.space !== place.space || reply.address !== place.address) return undefined;
      if (reply.command === (command | REPLY)) return reply.rest;
      if (reply.command !== (command | REPLY | FAILED)) return undefined;
      throw this.refused(what, wordAt(reply.rest), decodeString(reply.rest.subarray(2)));
    };
  }

  refused(what: string, errorCode: number, nodeSays?: string): RejectedError {
    return refusal(`Node ${this.target} refused ${what}`, errorCode, nodeSays);
  }
}
