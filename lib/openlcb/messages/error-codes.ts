import { SignalboxError } from "../../core/errors";
import { hexWord } from "./message";

/** Codes in rejections. Deployed nodes differ in the low bits, so test only {@link isTemporary} on receipt. */
export const Rejection = {
  permanent: 0x1000,
  sourceNotPermitted: 0x1020,
  notFound: 0x1030,
  notImplemented: 0x1040,
  unknownCommand: 0x1041,
  unknownType: 0x1042,
  unknownMti: 0x1043,
  invalidArguments: 0x1080,
  temporary: 0x2000,
  timeout: 0x2010,
  busy: 0x2020,
  outOfOrder: 0x2040,
  noFirstFrame: 0x2041,
  unfinishedMessage: 0x2042,
  transferError: 0x2080,
} as const;

const CLASS_MASK = 0xf000;
const GENERAL_MASK = 0xf0f0;

const WORDS = new Map<number, string>([
  [Rejection.permanent, "permanent error"],
  [Rejection.sourceNotPermitted, "sender not permitted"],
  [Rejection.notFound, "not found"],
  [Rejection.notImplemented, "not implemented"],
  [Rejection.unknownCommand, "unknown command"],
  [Rejection.unknownType, "unknown datagram type"],
  [Rejection.unknownMti, "unknown message type"],
  [Rejection.invalidArguments, "invalid arguments"],
  [Rejection.temporary, "temporary error"],
  [Rejection.timeout, "timed out"],
  [Rejection.busy, "busy"],
  [Rejection.outOfOrder, "out of order"],
  [Rejection.transferError, "transfer error"],
]);

export const isTemporary = (code: number): boolean => (code & Rejection.temporary) !== 0;

/** `busy (2020)` */
export function describeRejection(code: number): string {
  const words = WORDS.get(code) ?? WORDS.get(code & GENERAL_MASK) ?? WORDS.get(code & CLASS_MASK);
  return `${words ?? "no reason given"} (${hexWord(code)})`;
}

/** A node said no, with this code. */
export class RejectedError extends SignalboxError {
  readonly errorCode: number;

  constructor(what: string, errorCode: number) {
    super("refused", `${what}: ${describeRejection(errorCode)}`, { reason: hexWord(errorCode) });
    this.errorCode = errorCode;
  }
}
