import type { Timers } from "../../core/timers";
import { Rejection } from "../messages/error-codes";
import {
  ADDRESS_BYTES,
  ALIAS_MASK,
  fieldOf,
  Format,
  formatOf,
  NOT_FIRST,
  NOT_LAST,
  PAYLOAD_FIRST,
  PAYLOAD_MIDDLE,
  sourceAliasOf,
  type CanFrame,
} from "./frame";
import { EVENT_ID_BYTES } from "../ids";
import { MAX_ADDRESSED_BYTES, MAX_DATAGRAM_BYTES, MAX_PAYLOAD_BYTES, wordAt } from "../messages/message";
import { isAddressed, Mti } from "../messages/mti";

/** The kind of a message, and the aliases of its sender and its destination. */
export interface Envelope {
  readonly mti: number;
  readonly source: number;
  readonly destination: number | undefined;
}

export interface AssemblerOutput {
  whole(mti: number, data: Uint8Array, source: number, destination: number | undefined): void;
  /** Frames are missing or out of order. Called once for each message that is spoiled. */
  broken(envelope: Envelope, errorCode: number): void;
}

interface Partial {
  /** Absent once the message is spoiled. Its remaining frames are then skipped. */
  bytes: number[] | undefined;
  touchedAt: number;
}

const MAX_PARTIAL_MESSAGES = 1024;
const ABANDONED_MS = 3000;

/** Where a frame stands in an event with payload. Tools of 2023 and 2024 used the three MTIs after a plain event's. */
const PAYLOAD_PARTS = new Map<number, readonly [first: boolean, last: boolean]>([
  [PAYLOAD_FIRST, [true, false]],
  [PAYLOAD_MIDDLE, [false, false]],
  [Mti.eventWithPayload, [false, true]],
  [0x5b7, [true, false]],
  [0x5b6, [false, false]],
  [0x5b5, [false, true]],
]);

function byteLimit(mti: number): number {
  if (mti === Mti.datagram) return MAX_DATAGRAM_BYTES;
  return mti === Mti.eventWithPayload ? EVENT_ID_BYTES + MAX_PAYLOAD_BYTES : MAX_ADDRESSED_BYTES;
}

/** Joins message frames into messages, from any number of senders at once. */
export class Assembler {
  readonly #timers: Timers;
  readonly #output: AssemblerOutput;
  readonly #partials = new Map<number, Partial>();

  constructor(timers: Timers, output: AssemblerOutput) {
    this.#timers = timers;
    this.#output = output;
  }

  clear(): void {
    this.#partials.clear();
  }

  push(frame: CanFrame): void {
    const format = formatOf(frame);
    const field = fieldOf(frame);
    const source = sourceAliasOf(frame);
    if (format === Format.message) {
      if (isAddressed(field)) this.#addressed(field, source, frame.data);
      else this.#global(field, source, frame.data);
    } else if (format === Format.stream) {
      this.#output.whole(Mti.streamData, frame.data, source, field);
    } else if (format >= Format.datagramOnly && format <= Format.datagramLast) {
      const first = format === Format.datagramOnly || format === Format.datagramFirst;
      const last = format === Format.datagramOnly || format === Format.datagramLast;
      this.#add({ mti: Mti.datagram, source, destination: field }, frame.data, first, last);
    }
  }

  #global(mti: number, source: number, data: Uint8Array): void {
    const part = mti === Mti.event ? undefined : PAYLOAD_PARTS.get(mti);
    if (!part) {
      this.#output.whole(mti, data, source, undefined);
      return;
    }
    const [first, last] = part;
    const envelope = { mti: Mti.eventWithPayload, source, destination: undefined };
    if (first && data.length < EVENT_ID_BYTES) this.#output.broken(envelope, Rejection.transferError);
    else this.#add(envelope, data, first, last);
  }

  #addressed(mti: number, source: number, data: Uint8Array): void {
    if (data.length < ADDRESS_BYTES) {
      this.#output.broken({ mti, source, destination: undefined }, Rejection.transferError);
      return;
    }
    const flags = data[0] ?? 0;
    const envelope = { mti, source, destination: wordAt(data) & ALIAS_MASK };
    this.#add(envelope, data.slice(ADDRESS_BYTES), (flags & NOT_FIRST) === 0, (flags & NOT_LAST) === 0);
  }

  #add(envelope: Envelope, piece: Uint8Array, first: boolean, last: boolean): void {
    const { mti, source, destination } = envelope;
    const key = mti * 2 ** 24 + ((source << 12) | (destination ?? 0));
    const now = this.#timers.now();
    const earlier = this.#partials.get(key);
    const partial = first || !earlier ? { bytes: [], touchedAt: now } : earlier;
    let fault: number | undefined;
    if (!first && !earlier) fault = Rejection.noFirstFrame;
    // Starting afresh in mid-datagram is a fault, and the sender is told. Other kinds of message just start again.
    else if (first && mti === Mti.datagram && earlier?.bytes && now - earlier.touchedAt < ABANDONED_MS) {
      fault = Rejection.unfinishedMessage;
    } else if (partial.bytes && partial.bytes.push(...piece) > byteLimit(mti)) fault = Rejection.transferError;

    partial.touchedAt = now;
    if (fault !== undefined) partial.bytes = undefined;
    if (last) this.#partials.delete(key);
    else this.#keep(key, partial);

    if (fault !== undefined) this.#output.broken(envelope, fault);
    else if (last && partial.bytes) this.#output.whole(mti, Uint8Array.from(partial.bytes), source, destination);
  }

  #keep(key: number, partial: Partial): void {
    this.#partials.set(key, partial);
    if (this.#partials.size <= MAX_PARTIAL_MESSAGES) return;
    const [oldest = key] = this.#partials.keys();
    this.#partials.delete(oldest);
  }
}
