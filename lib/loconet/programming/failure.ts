import { SignalboxError } from "../../core/errors";

/** The `reason` of an error from a device that answered but did not do as asked. Silence has the code `timeout`. */
export type FailureReason =
  | "no-decoder"
  | "no-acknowledgement"
  | "aborted"
  | "busy"
  | "not-supported"
  | "no-such-cv"
  | "not-stored"
  | "ambiguous";

export function failure(reason: FailureReason, message: string): SignalboxError {
  return new SignalboxError("refused", message, { reason });
}

/** A module answers a write with what it reads back. */
export function checkStored<V>(what: string, written: V, found: V): V {
  if (String(found) === String(written)) return found;
  throw failure("not-stored", `${what} holds ${String(found)} after writing ${String(written)}: it may be read-only`);
}
