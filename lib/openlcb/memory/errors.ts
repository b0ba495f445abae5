import { printable } from "../../core/errors";
import { isTemporary, RejectedError } from "../messages/error-codes";
import { MEMORY_ERROR } from "./codec";

export const FIRMWARE_ERROR = { incompatible: 0x1088, corrupt: 0x1089, checksum: 0x2088 } as const;

const WORDS = new Map<number, string>([
  [MEMORY_ERROR.unknownSpace, "it has no such memory space"],
  [MEMORY_ERROR.outOfRange, "the address is outside its memory"],
  [MEMORY_ERROR.readOnly, "that memory is read-only"],
  [FIRMWARE_ERROR.incompatible, "the firmware is not for this hardware"],
  [FIRMWARE_ERROR.corrupt, "the firmware file is invalid or corrupted"],
  [FIRMWARE_ERROR.checksum, "the firmware failed its checksum after it was written"],
]);

/** A refusal, with the codes of memory configuration and firmware upgrade in words. */
export function refusal(what: string, errorCode: number, nodeSays = ""): RejectedError {
  const error = new RejectedError(what, errorCode);
  const words = WORDS.get(errorCode);
  if (words) error.message = `${what}: ${words} (${error.reason ?? ""})`;
  if (nodeSays !== "") error.message += `. It says: ${printable(nodeSays)}`;
  return error;
}

/** For `catch`, where the node is free to say no. */
export function unlessRefused(error: unknown): undefined {
  if (error instanceof RejectedError && !isTemporary(error.errorCode)) return undefined;
  throw error;
}
