import type { IncomingDatagram } from "../node/datagrams";
import { RejectedError, Rejection } from "../messages/error-codes";
import type { LocalNode } from "../node/local-node";
import { uint32 } from "../messages/message";
import { IncomingStreams, type StreamSink } from "../stream/incoming";
import { OutgoingStream } from "../stream/outgoing";
import type { Access } from "./codec";
import { accessReply, checkWritable, readFrom, sendReply, writeTo } from "./server-access";
import type { MemorySpace } from "./spaces";

const MAX_READ_STREAMS = 8;
const READ_ARGUMENT_BYTES = 6;
/** Some tools wait for our reply before they open the stream. If none has opened after this long, we reply. */
const EARLY_REPLY_MS = 500;

/** A stream that no memory command announced is accepted, and its bytes are thrown away. */
const DISCARD: StreamSink = { data: () => undefined, ended: () => undefined };

/** The stream commands of a memory service. */
export class ServedStreams {
  readonly #node: LocalNode;
  readonly #incoming: IncomingStreams;
  readonly #closing = new AbortController();
  readonly #writes = new Set<() => void>();
  #reads = 0;

  constructor(node: LocalNode) {
    this.#node = node;
    this.#incoming = node.service(IncomingStreams);
    this.#incoming.unannounced = DISCARD;
  }

  read(datagram: IncomingDatagram, request: Access, space: MemorySpace | undefined): void {
    const { rest, address } = request;
    if (rest.length < READ_ARGUMENT_BYTES || this.#reads >= MAX_READ_STREAMS) {
      datagram.reject(rest.length < READ_ARGUMENT_BYTES ? Rejection.invalidArguments : Rejection.busy);
      return;
    }
    datagram.accept({ replyPending: true });
    const bytes = readFrom(space, address, rest.readUint32BE(2) || Infinity);
    if (typeof bytes === "number") void sendReply(this.#node, datagram, accessReply(request, bytes));
    else void this.#send(datagram, request, Uint8Array.from(bytes));
  }

  write(datagram: IncomingDatagram, request: Access, space: MemorySpace | undefined): void {
    const [sourceId] = request.rest;
    const errorCode = checkWritable(space, request.address, 1) ?? (this.#incoming.isFull ? Rejection.busy : undefined);
    if (errorCode !== undefined || sourceId === undefined) {
      datagram.reject(errorCode ?? Rejection.invalidArguments);
      return;
    }
    let address = request.address;
    let opened = false;
    let replied = false;
    const reply = (failure?: number): void => {
      cancelEarlyReply();
      const outcome = failure ?? [sourceId, stream.destinationId];
      if (!replied || failure !== undefined) void sendReply(this.#node, datagram, accessReply(request, outcome));
      replied = true;
    };
    const cancelEarlyReply = this.#node.timers.after(EARLY_REPLY_MS, () => reply());
    const cancel = (): void => {
      cancelEarlyReply();
      stream.cancel();
    };
    const stream = this.#incoming.expect(datagram.sourceAlias, sourceId, {
      opened() {
        opened = true;
        cancelEarlyReply();
      },
      data(bytes) {
        const refusal = bytes.length > 0 ? writeTo(space, address, bytes) : undefined;
        if (refusal === undefined) address += bytes.length;
        return refusal;
      },
      ended: (failure) => {
        this.#writes.delete(cancel);
        cancelEarlyReply();
        if (failure !== undefined && opened) space?.abandon?.();
        if (this.#node.isOnline) reply(failure);
      },
    });
    this.#writes.add(cancel);
    datagram.accept({ replyPending: true });
  }

  close(): void {
    this.#incoming.unannounced = undefined;
    this.#closing.abort();
    for (const cancel of this.#writes) cancel();
  }

  async #send(datagram: IncomingDatagram, request: Access, bytes: Uint8Array): Promise<void> {
    const reply = (outcome: number[] | number): Promise<boolean> =>
      sendReply(this.#node, datagram, accessReply(request, outcome));
    let stream: OutgoingStream | undefined;
    let opened = false;
    this.#reads++;
    try {
      stream = new OutgoingStream(this.#node, datagram.sourceAlias, this.#closing.signal);
      const destinationId = await stream.open(request.rest[1]);
      opened = true;
      if (await reply([stream.sourceId, destinationId, ...uint32(bytes.length)])) await stream.send(bytes);
    } catch (error) {
      // Once the stream is open, the reader learns of a failure from the closing of the stream.
      if (!opened && this.#node.isOnline)
        void reply(error instanceof RejectedError ? error.errorCode : Rejection.timeout);
    } finally {
      this.#reads--;
      stream?.close();
    }
  }
}
