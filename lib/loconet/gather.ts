/** Questions that any number of devices may answer, and pauses that can be cut short. */
import { SignalboxError } from "../core/errors";
import type { Timers } from "../core/timers";
import type { LocoNetBus } from "./bus";
import type { LocoNetMessage, MessageInput } from "./messages/table";

/** Different answers kept from one question. */
export const MAX_ANSWERS = 1000;

export function checkCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new SignalboxError("cancelled", "The request was cancelled");
}

/** Fails as `cancelled`, and leaves no timer, as soon as the signal fires. */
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

export interface Gathering<T> {
  /** What to keep of an answer, or `undefined` for any other message. */
  readonly pick: (message: LocoNetMessage) => T | undefined;
  readonly windowMs: number;
  readonly signal?: AbortSignal | undefined;
}

/** Sends the question, and returns each different answer that comes within the window. */
export async function gather<T>(bus: LocoNetBus, question: MessageInput, gathering: Gathering<T>): Promise<T[]> {
  checkCancelled(gathering.signal);
  const answers = new Map<string, T>();
  const unsubscribe = bus.traffic.on(({ message }) => {
    const answer = gathering.pick(message);
    if (answer !== undefined && answers.size < MAX_ANSWERS) answers.set(JSON.stringify(answer), answer);
  });
  try {
    await bus.send(question);
    await wait(bus.timers, gathering.windowMs, gathering.signal);
  } finally {
    unsubscribe();
  }
  return [...answers.values()];
}
