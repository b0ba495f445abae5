import { checksum, frameLength, OPCODE_FLAG } from "../frame";

/** Whether these bytes are exactly one valid message, for transports that deliver messages already split. */
export function isFrame(bytes: Uint8Array): boolean {
  const [opcode = 0, second = 0] = bytes;
  return (
    bytes.findLastIndex((byte) => byte >= OPCODE_FLAG) === 0 &&
    bytes.length === frameLength(opcode, second) &&
    checksum(bytes) === 0
  );
}
