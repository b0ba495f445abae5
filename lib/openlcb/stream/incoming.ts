import type { Unsubscribe } from "../../core/emitter";
import { Deadline } from "../../core/timers";
import { Rejection } from "../messages/error-codes";
import type { LocalNode } from "../node/local-node";
import { wordAt, type Message } from "../messages/message";
import { Mti } from "../messages/mti";
import {
  ACCEPTED,
  decodeOpening,
  encodeOpening,
  encodeProceed,
  encodeTermination,
  endsStreams,
  NO_STREAM,
  totalOf,
  type Opening,
} from "./codec";
import { StreamIdPool } from "./stream-ids";

const MAX_INCOMING_STREAMS = 32;
const MAX_WINDOW = 2048;
/** After a lost frame the sender waits for a Proceed that can never come, so the receiver has to end it. */
const IDLE_MS = 15_000;

/** Where a stream's bytes go. */
export interface StreamSink {
  opened?(): void;
  /** Returns an error code to break the stream off. */
  data(bytes: Uint8Array): number | undefined;
  /** Called once, with an error code unless the sender completed the stream and no byte is missing. */
  ended(errorCode: number | undefined): void;
}

/** A stream that is expected or open. */
export interface IncomingStream {
  readonly destinationId: number;
  /** Gives the stream up, without calling the sink. */
  cancel(): void;
}

interface Entry {
  readonly alias: number;
  readonly destinationId: number;
  readonly sink: StreamSink;
  readonly idle: Deadline;
  sourceId: number | undefined;
  /** Zero until the stream is open. */
  window: number;
  received: number;
}

/** The streams that peers send to one of our nodes. */
export class IncomingStreams {
  /** Takes the streams that nothing announced. Without it they are refused. */
  unannounced: StreamSink | undefined;
  readonly #node: LocalNode;
  readonly #ids = new StreamIdPool();
  readonly #entries = new Map<number, Entry>();

  constructor(node: LocalNode) {
    this.#node = node;
    node.on(Mti.streamRequest, (message) => this.#open(message));
    node.on(Mti.streamData, (message) => this.#receive(message));
    node.on(Mti.streamComplete, (message) => this.#complete(message));
    node.on(Mti.terminate, ({ sourceAlias, data }) => {
      if (!endsStreams(data)) return;
      const code = wordAt(data) || Rejection.permanent;
      for (const entry of this.#from(sourceAlias)) if (entry.window > 0) this.#end(entry, code);
    });
    node.stateChanged.on(({ phase }) => {
      if (phase !== "up") for (const entry of [...this.#entries.values()]) this.#end(entry, Rejection.temporary);
    });
  }

  get isFull(): boolean {
    return this.#entries.size >= MAX_INCOMING_STREAMS;
  }

  /** @param sourceId is the sender's id for the stream, where it has said. */
  expect(alias: number, sourceId: number | undefined, sink: StreamSink): IncomingStream {
    const entry = this.#add(alias, sourceId, sink);
    const cancel: Unsubscribe = () => {
      if (this.#remove(entry)) this.#terminate(entry, Rejection.temporary);
    };
    return { destinationId: entry.destinationId, cancel };
  }

  #add(alias: number, sourceId: number | undefined, sink: StreamSink): Entry {
    // A sender that uses an id again has given up its earlier stream.
    const earlier = this.#from(alias).find((other) => sourceId !== undefined && other.sourceId === sourceId);
    if (earlier) this.#end(earlier, Rejection.outOfOrder);
    const idle = new Deadline(this.#node.timers, () => this.#breakOff(entry, Rejection.timeout));
    const entry: Entry = { alias, sourceId, destinationId: this.#ids.take(), sink, idle, window: 0, received: 0 };
    this.#entries.set(entry.destinationId, entry);
    idle.set(IDLE_MS);
    return entry;
  }

  #from(alias: number): Entry[] {
    return [...this.#entries.values()].filter((entry) => entry.alias === alias);
  }

  #open({ sourceAlias, data }: Message): void {
    const request = decodeOpening(data);
    const { sourceId } = request;
    const answer = (reply: Omit<Opening, "sourceId">): void =>
      this.#node.post(Mti.streamReply, encodeOpening({ ...reply, sourceId }), sourceAlias);
    const entry = this.#admit(sourceAlias, request);
    if (typeof entry === "number") {
      answer({ window: 0, code: entry, destinationId: 0 });
      return;
    }
    entry.sourceId = sourceId;
    entry.window = Math.min(request.window, MAX_WINDOW);
    entry.idle.set(IDLE_MS);
    answer({ window: entry.window, code: ACCEPTED, destinationId: entry.destinationId });
    entry.sink.opened?.();
  }

  /** The stream that a request is for, or the code to refuse it with. */
  #admit(alias: number, { window, sourceId }: Opening): Entry | number {
    if (window === 0 || sourceId === NO_STREAM) return Rejection.invalidArguments;
    const expected = this.#from(alias).filter((entry) => entry.window === 0);
    const entry =
      expected.find((candidate) => candidate.sourceId === sourceId) ??
      expected.find((candidate) => candidate.sourceId === undefined);
    if (entry) return entry;
    if (!this.unannounced) return Rejection.notImplemented;
    return this.isFull ? Rejection.busy : this.#add(alias, sourceId, this.unannounced);
  }

  #opened(alias: number, destinationId: number | undefined): Entry | undefined {
    const entry = this.#entries.get(destinationId ?? NO_STREAM);
    return entry?.alias === alias && entry.window > 0 ? entry : undefined;
  }

  #receive({ sourceAlias, data }: Message): void {
    const entry = this.#opened(sourceAlias, data[0]);
    if (!entry) return;
    const errorCode = entry.sink.data(data.subarray(1));
    if (errorCode !== undefined) {
      this.#breakOff(entry, errorCode);
      return;
    }
    const { sourceId = NO_STREAM, destinationId, window } = entry;
    const filled = Math.floor(((entry.received % window) + data.length - 1) / window);
    entry.received += data.length - 1;
    entry.idle.set(IDLE_MS);
    for (let count = 0; count < filled; count++) {
      this.#node.post(Mti.streamProceed, encodeProceed({ sourceId, destinationId }), sourceAlias);
    }
  }

  #complete({ sourceAlias, data }: Message): void {
    const entry = this.#opened(sourceAlias, data[1]);
    if (!entry || entry.sourceId !== data[0]) return;
    const isWhole = (totalOf(data) ?? entry.received) === entry.received;
    this.#end(entry, isWhole ? undefined : Rejection.transferError);
  }

  #breakOff(entry: Entry, errorCode: number): void {
    this.#terminate(entry, errorCode);
    this.#end(entry, errorCode);
  }

  #terminate({ window, alias }: Entry, errorCode: number): void {
    if (window > 0) this.#node.post(Mti.terminate, encodeTermination(errorCode), alias);
  }

  #end(entry: Entry, errorCode: number | undefined): void {
    if (this.#remove(entry)) entry.sink.ended(errorCode);
  }

  #remove(entry: Entry): boolean {
    if (this.#entries.get(entry.destinationId) !== entry) return false;
    entry.idle.stop();
    this.#entries.delete(entry.destinationId);
    this.#ids.release(entry.destinationId);
    return true;
  }
}
