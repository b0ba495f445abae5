/** Reading and writing another node's memory by stream. */
import { SignalboxError, toError } from "../../core/errors";
import { RejectedError, Rejection } from "../messages/error-codes";
import { Mailbox } from "../node/mailbox";
import { uint32 } from "../messages/message";
import { NO_STREAM } from "../stream/codec";
import { IncomingStreams } from "../stream/incoming";
import { OutgoingStream } from "../stream/outgoing";
import { ACCESS, encodeAccess, type Place } from "./codec";
import { refusal } from "./errors";
import type { MemoryExchange, ReplyMatch } from "./client-datagrams";

/** The longest that a whole transfer may take. A stalled transfer ends much sooner, at the stream's own idle limit. */
const LONGEST_READ_MS = 3_600_000;

/** A failure reply may come at any moment, and must end the wait for the stream. */
function failEarly(exchange: MemoryExchange, match: ReplyMatch<Buffer>, victim: { fail(error: Error): void }): void {
  exchange.watch = (reply) => {
    try {
      match(reply);
    } catch (error) {
      victim.fail(toError(error));
    }
  };
}

/** The count must lie inside the space, since only the length shows that no frame was lost. */
export async function readByStream(exchange: MemoryExchange, place: Place, count: number): Promise<Buffer> {
  const { node, target } = exchange;
  const what = `the stream read of space ${place.space}`;
  const failed = `The stream from node ${target} failed`;
  const match = exchange.replyTo(what, ACCESS.readStream, place);
  const alias = await node.aliasOf(target);
  const bytes = Buffer.alloc(count);
  let received = 0;
  const stream = node.service(IncomingStreams).expect(alias, undefined, {
    data(chunk) {
      if (received + chunk.length > count) return Rejection.invalidArguments;
      bytes.set(chunk, received);
      received += chunk.length;
      return undefined;
    },
    ended: (errorCode) => (errorCode === undefined ? end.put(true) : end.fail(refusal(failed, errorCode))),
  });
  const end = new Mailbox<true>(node, exchange.signal);
  try {
    failEarly(exchange, match, end);
    const request = encodeAccess(ACCESS.readStream, place, [NO_STREAM, stream.destinationId, ...uint32(count)]);
    const acceptance = await exchange.send(what, request);
    await end.take({ match: (ended) => ended, timeoutMs: LONGEST_READ_MS, silence: `${failed}: it never ended` });
    await exchange.reply(what, match, acceptance);
    if (received < count) throw new SignalboxError("bad-reply", `${failed}: ${received} of ${count} bytes arrived`);
    return bytes;
  } finally {
    exchange.watch = undefined;
    stream.cancel();
    end.close();
  }
}

/** Some nodes reply before the stream opens and others after it closes, so the stream does not wait for the reply. */
export async function writeByStream(
  exchange: MemoryExchange,
  place: Place,
  bytes: Uint8Array,
  progress?: (sent: number) => void,
): Promise<void> {
  const { node, target } = exchange;
  const what = `the stream write to space ${place.space}`;
  const match = exchange.replyTo(what, ACCESS.writeStream, place);
  const stream = new OutgoingStream(node, await node.aliasOf(target), exchange.signal);
  try {
    failEarly(exchange, match, stream);
    const acceptance = await exchange.send(what, encodeAccess(ACCESS.writeStream, place, [stream.sourceId]));
    await stream.open();
    await stream.send(bytes, progress);
    await exchange.reply(what, match, acceptance);
    stream.check();
  } catch (error) {
    const fromStream = error instanceof RejectedError && !error.message.includes(what);
    throw fromStream ? exchange.refused(what, error.errorCode) : error;
  } finally {
    exchange.watch = undefined;
    stream.close();
  }
}
