import { SignalboxError, toError } from "../../../lib/core/errors";

const UNANSWERED: readonly string[] = ["timeout", "link-down", "closed"];

/** Rethrows a write's error. If no answer came, the message adds that the device may have taken the value anyway. */
export function warnIfUnconfirmed(thrown: unknown): never {
  const { code, message } = toError(thrown);
  if (!UNANSWERED.includes(code)) throw thrown;
  throw new SignalboxError(code, `${message}. It may hold the old value or the new one`, { cause: thrown });
}
