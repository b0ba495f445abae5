import { SignalboxError, toError } from "../../../lib/core/errors";

const UNANSWERED: readonly string[] = ["timeout", "link-down", "closed"];

/** Throws the error of a write again. If no answer came, it adds that the device may have taken the value all the same. */
export function warnIfUnconfirmed(thrown: unknown): never {
  const { code, message } = toError(thrown);
  if (!UNANSWERED.includes(code)) throw thrown;
  throw new SignalboxError(code, `${message}. It may hold the old value or the new one`, { cause: thrown });
}
