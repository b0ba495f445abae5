import { SignalboxError } from "../../core/errors";
import { hexByte } from "../../core/hex";
import { EVENT_ID_BYTES, type NodeId } from "../ids";
import { CAN_MTI_MASK, isAddressed, Mti } from "./mti";

/** A node by its id, or by the alias that it has at the moment. */
export type Address = NodeId | number;

/** One whole message, however many frames carried it. */
export interface Message {
  readonly mti: number;
  /** What follows the destination. For stream data: the destination's stream id, then one frame's bytes. */
  readonly data: Uint8Array;
  readonly sourceAlias: number;
  /** Known once the sender has given its id. An answer can always go to `sourceAlias`. */
  readonly source: NodeId | undefined;
  readonly destinationAlias: number | undefined;
  readonly destination: NodeId | undefined;
  /** Sent by one of our own nodes. */
  readonly own: boolean;
}

export const MAX_DATAGRAM_BYTES = 72;
export const MAX_PAYLOAD_BYTES = 256;
/** Four times the longest addressed message in the standards, a SNIP reply. */
export const MAX_ADDRESSED_BYTES = 1024;
const MAX_GLOBAL_BYTES = 8;
/** One full stream window, after the stream's id. */
const MAX_STREAM_BYTES = 0x10000;

/** The two bytes at `offset`. Missing ones count as zero, as the standards ask for error codes. */
export function wordAt(data: Uint8Array, offset = 0): number {
  return ((data[offset] ?? 0) << 8) | (data[offset + 1] ?? 0);
}

export function wordBytes(...words: number[]): Uint8Array {
  return Uint8Array.from(words.flatMap((word) => [word >> 8, word & 0xff]));
}

export function uint32(value: number): Uint8Array {
  return wordBytes(value >>> 16, value & 0xffff);
}

export function hexWord(word: number): string {
  return hexByte(word >> 8) + hexByte(word);
}

export function describeAddress(address: Address): string {
  return typeof address === "string" ? address : `alias ${hexWord(address).slice(1)}`;
}

function sizeLimit(mti: number): readonly [what: string, bytes: number, limit: number] {
  if (mti === Mti.datagram) return ["A datagram", 0, MAX_DATAGRAM_BYTES];
  if (mti === Mti.eventWithPayload) return ["An event's payload", EVENT_ID_BYTES, MAX_PAYLOAD_BYTES];
  if (mti === Mti.streamData) return ["Stream data", 0, MAX_STREAM_BYTES];
  return isAddressed(mti)
    ? ["An addressed message", 0, MAX_ADDRESSED_BYTES]
    : ["A global message", 0, MAX_GLOBAL_BYTES];
}

/** Refuses what CAN cannot carry. */
export function checkSendable(mti: number, data: Uint8Array, to: Address | undefined): void {
  const refuse = (problem: string): never => {
    throw new SignalboxError("bad-input", problem);
  };
  const [what, overhead, limit] = sizeLimit(mti);
  const length = data.length - overhead;
  if (mti > CAN_MTI_MASK && mti !== Mti.datagram && mti !== Mti.streamData) {
    refuse(`MTI ${hexWord(mti)} does not exist on CAN: use 0000 to 0FFF, 1C48 or 1F88`);
  }
  if (length > limit) refuse(`${what} of ${length} bytes is too long: the limit is ${limit}`);
  if (overhead > 0 && length < 1) refuse(`${what} needs at least one byte`);
  if (isAddressed(mti) && to === undefined) refuse(`${what} needs a destination: give the node's id`);
  if (!isAddressed(mti) && to !== undefined) refuse(`MTI ${hexWord(mti)} goes to every node: give no destination`);
}
