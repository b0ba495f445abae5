/** The envelope that every LocoNet message shares: an opcode, a length and a checksum. */
import { SignalboxError } from "../../core/errors";
import { hexByte, readBytes, toHex } from "../../core/hex";

/** Set in an opcode and in no other byte. */
export const OPCODE_FLAG = 0x80;
export const MAX_FRAME_BYTES = 0x7f;
const LENGTH_CLASS = 0x60;
const SHORTEST_COUNTED = 3;

/** The whole length of a message that starts with these two bytes, or 0 if its count is impossible. */
export function frameLength(opcode: number, second: number): number {
  const lengthClass = opcode & LENGTH_CLASS;
  if (lengthClass !== LENGTH_CLASS) return 2 + (lengthClass >> 4);
  return second >= SHORTEST_COUNTED ? second : 0;
}

/** The checksum of the first `count` bytes. */
export function checksum(bytes: ArrayLike<number>, count: number = bytes.length): number {
  let sum = 0xff;
  for (let index = 0; index < count; index++) sum ^= bytes[index] ?? 0;
  return sum;
}

/** Whether these bytes are exactly one valid message, with its checksum. */
export function isFrame(bytes: Uint8Array): boolean {
  const [opcode = 0, second = 0] = bytes;
  return (
    bytes.findLastIndex((byte) => byte >= OPCODE_FLAG) === 0 &&
    bytes.length === frameLength(opcode, second) &&
    checksum(bytes) === 0
  );
}

/** One whole message from a Buffer, an array or hex text, with or without its checksum. */
export function readFrame(value: unknown): Uint8Array {
  const bytes = readBytes("LocoNet message", value);
  const refuse = (cause: string): SignalboxError =>
    new SignalboxError("bad-input", `"${toHex(bytes.subarray(0, 24))}" is not a LocoNet message: ${cause}`);
  const opcode = bytes[0] ?? 0;
  if (opcode < OPCODE_FLAG) throw refuse("the first byte must be from 80 to FF");
  if (bytes.some((byte, index) => index > 0 && byte >= OPCODE_FLAG)) {
    throw refuse("every byte after the first must be from 00 to 7F");
  }
  const length = frameLength(opcode, bytes[1] ?? 0);
  if (length === 0) throw refuse(`the second byte must be its length, at least ${SHORTEST_COUNTED}`);
  if (bytes.length !== length && bytes.length !== length - 1) {
    throw refuse(`it must have ${length} bytes, or ${length - 1} without the checksum`);
  }
  const sum = checksum(bytes, length - 1);
  if ((bytes[length - 1] ?? sum) !== sum) throw refuse(`the checksum must be ${hexByte(sum)}, or left out`);
  const frame = new Uint8Array(length);
  frame.set(bytes);
  frame[length - 1] = sum;
  return frame;
}
