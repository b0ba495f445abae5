import { SignalboxError } from "./errors";
import type { Timers } from "./timers";

export function cancelledError(): SignalboxError {
  return new SignalboxError("cancelled", "The request was cancelled");
}

export function checkCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw cancelledError();
}

/** A pause that fails as `cancelled` as soon as the signal aborts. */
export async function wait(timers: Timers, ms: number, signal: AbortSignal | undefined): Promise<void> {
  checkCancelled(signal);
  if (ms <= 0) return;
  await new Promise<void>((resolve) => {
    const finish = (): void => {
      cancel();
      signal?.removeEventListener("abort", finish);
      resolve();
    };
    const cancel = timers.after(ms, finish);
    signal?.addEventListener("abort", finish);
  });
  checkCancelled(signal);
}
