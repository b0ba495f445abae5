import { RejectedError, Rejection } from "../messages/error-codes";
import type { LocalNode } from "../node/local-node";
import { Mailbox } from "../node/mailbox";
import { describeAddress, wordAt } from "../messages/message";
import { Mti } from "../messages/mti";
import {
  decodeOpening,
  encodeComplete,
  encodeRequest,
  encodeTermination,
  endsStreams,
  isRefusal,
  NO_STREAM,
} from "./codec";
import { StreamIdPool } from "./stream-ids";

const PROPOSED_WINDOW = 2048;
/** Whole frames, and few enough of them that the layout's events are not held up behind a stream. */
const CHUNK_BYTES = 32 * 7;
const OPEN_TIMEOUT_MS = 10_000;
/** A bootloader may erase its whole flash before it asks for more. */
const PROCEED_TIMEOUT_MS = 120_000;

/** One stream from our node to a peer: `open`, `send`, and always `close`. */
export class OutgoingStream {
  readonly sourceId: number;
  readonly #node: LocalNode;
  readonly #alias: number;
  readonly #who: string;
  readonly #pool: StreamIdPool;
  readonly #proceeds: Mailbox<true>;
  #destinationId = NO_STREAM;
  #window = 0;
  #isOpen = false;

  constructor(node: LocalNode, alias: number, signal?: AbortSignal) {
    this.#node = node;
    this.#alias = alias;
    this.#who = `Node ${describeAddress(node.directory.idOf(alias) ?? alias)}`;
    this.#pool = node.service(StreamIdPool);
    this.sourceId = this.#pool.take();
    this.#proceeds = new Mailbox(node, signal);
    this.#proceeds.hold(
      node.on(Mti.streamProceed, ({ sourceAlias, data }) => {
        if (sourceAlias === alias && data[0] === this.sourceId) this.#proceeds.put(true);
      }),
      node.on(Mti.terminate, ({ sourceAlias, data }) => {
        if (sourceAlias !== alias || !endsStreams(data)) return;
        this.#isOpen = false;
        this.fail(new RejectedError(`${this.#who} broke off the stream`, wordAt(data)));
      }),
    );
  }

  /** Resolves with the destination's id for the stream. */
  async open(suggestedId: number = NO_STREAM): Promise<number> {
    const { sourceId } = this;
    this.check();
    const reply = await this.#node.ask({
      to: this.#alias,
      mti: Mti.streamRequest,
      data: encodeRequest({ window: PROPOSED_WINDOW, sourceId, destinationId: suggestedId }),
      what: "the request for a stream",
      timeoutMs: OPEN_TIMEOUT_MS,
      match({ mti, data }) {
        const opening = mti === Mti.streamReply ? decodeOpening(data) : undefined;
        return opening?.sourceId === sourceId ? opening : undefined;
      },
    });
    this.check();
    if (isRefusal(reply)) throw new RejectedError(`${this.#who} refused the stream`, reply.code);
    this.#isOpen = true;
    this.#window = reply.window;
    this.#destinationId = reply.destinationId;
    return reply.destinationId;
  }

  /** Sends all of it, waits until more would be allowed, and completes the stream. */
  async send(bytes: Uint8Array, progress?: (sent: number) => void): Promise<void> {
    const ids = { sourceId: this.sourceId, destinationId: this.#destinationId };
    let room = this.#window;
    for (let sent = 0; sent < bytes.length;) {
      this.check();
      const chunk = bytes.subarray(sent, sent + Math.min(room, CHUNK_BYTES));
      await this.#node.send(Mti.streamData, Buffer.concat([Uint8Array.of(ids.destinationId), chunk]), this.#alias);
      sent += chunk.length;
      room -= chunk.length;
      if (room > 0) continue;
      const silence = `${this.#who} stopped taking the stream after ${sent} bytes`;
      await this.#proceeds.take({ match: (proceed) => proceed, timeoutMs: PROCEED_TIMEOUT_MS, silence });
      room = this.#window;
      progress?.(sent);
    }
    this.check();
    this.#isOpen = false;
    await this.#node.send(Mti.streamComplete, encodeComplete(ids, bytes.length), this.#alias);
    progress?.(bytes.length);
  }

  /** Makes `open` and `send` give up with this error. */
  fail(error: Error): void {
    this.#proceeds.fail(error);
  }

  /** Throws if the stream has failed. */
  check(): void {
    this.#proceeds.check();
  }

  /** Tells the peer if the stream was left unfinished. */
  close(): void {
    if (this.#isOpen) this.#node.post(Mti.terminate, encodeTermination(Rejection.temporary), this.#alias);
    this.#isOpen = false;
    this.#proceeds.close();
    this.#pool.release(this.sourceId);
  }
}
