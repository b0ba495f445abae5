import { toError } from "../../core/errors";
import { Replies, type Expectation } from "../../core/replies";
import { idBytes, type NodeId } from "../ids";
import { RejectedError } from "../messages/error-codes";
import { describeAddress, wordAt, type Message } from "../messages/message";
import { CAN_MTI_MASK, Mti } from "../messages/mti";
import type { LocalSegment } from "../network/local-segment";
import type { OwnNode, Question } from "./own-node";

/** The shortest wait that the standard allows for an answer. */
export const REPLY_TIMEOUT_MS = 3000;

/** Pairs the questions that one of our nodes asks with their answers. Offer it each message that the node gets. */
export class Requests extends Replies<Message> {
  readonly #node: OwnNode;
  readonly #segment: LocalSegment;
  readonly #searches = new Map<NodeId, Promise<number>>();

  constructor(node: OwnNode, segment: LocalSegment) {
    super(segment.timers);
    this.#node = node;
    this.#segment = segment;
  }

  async ask<R>({ to, mti, data, what, match, check, timeoutMs = REPLY_TIMEOUT_MS }: Question<R>): Promise<R> {
    const alias = await this.#node.aliasOf(to);
    const id = typeof to === "string" ? to : this.#segment.directory.idOf(alias);
    const who = `Node ${describeAddress(id ?? alias)}`;
    return this.#sendAndWait(() => this.#node.send(mti, data, alias, { check }), {
      match(message) {
        if (id && message.source ? message.source !== id : message.sourceAlias !== alias) return undefined;
        if (rejects(message, mti)) throw new RejectedError(`${who} rejected ${what}`, wordAt(message.data));
        return match(message);
      },
      timeoutMs,
      silence: `${who} did not answer ${what} within ${timeoutMs / 1000} s`,
    });
  }

  /** Asks the bus which alias a node has. Callers that want the same node share one question. */
  findAlias(id: NodeId): Promise<number> {
    const search =
      this.#searches.get(id) ??
      this.#sendAndWait(() => this.#node.send(Mti.verifyNode, idBytes(id)), {
        match: (message) => (message.source === id ? message.sourceAlias : undefined),
        timeoutMs: REPLY_TIMEOUT_MS,
        silence: `Node ${id} did not answer within ${REPLY_TIMEOUT_MS / 1000} s: check its id, its power and its cable`,
      }).finally(() => this.#searches.delete(id));
    this.#searches.set(id, search);
    return search;
  }

  async #sendAndWait<R>(send: () => Promise<void>, answer: Expectation<Message, R>): Promise<R> {
    const reply = this.expect({ ...answer, timeoutMs: answer.timeoutMs + this.#segment.queue.delayMs });
    try {
      await send();
      return await reply;
    } catch (error) {
      reply.cancel();
      throw toError(error);
    }
  }
}

/** A rejection may leave out the MTI that it is about. */
export function rejects({ mti, data }: Message, asked: number): boolean {
  if (mti !== Mti.rejected && mti !== Mti.terminate) return false;
  return data.length < 4 || (wordAt(data, 2) & CAN_MTI_MASK) === (asked & CAN_MTI_MASK);
}
