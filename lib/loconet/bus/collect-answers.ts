/** Questions that any number of devices may answer. */
import { checkCancelled, wait } from "../../core/cancel";
import type { LocoNetBus } from "./bus";
import type { LocoNetMessage, MessageInput } from "../messages/table";

/** Different answers kept from one question. */
const MAX_ANSWERS = 1000;

export interface Collecting<T> {
  /** What to keep of an answer, or `undefined` for any other message. */
  readonly pick: (message: LocoNetMessage) => T | undefined;
  readonly windowMs: number;
  readonly signal?: AbortSignal | undefined;
}

/** Sends the question, and returns each different answer that comes within the window. */
export async function collectAnswers<T>(
  bus: LocoNetBus,
  question: MessageInput,
  collecting: Collecting<T>,
): Promise<T[]> {
  checkCancelled(collecting.signal);
  const answers = new Map<string, T>();
  const unsubscribe = bus.traffic.on(({ message }) => {
    const answer = collecting.pick(message);
    if (answer !== undefined && answers.size < MAX_ANSWERS) answers.set(JSON.stringify(answer), answer);
  });
  try {
    await bus.send(question, { check: () => checkCancelled(collecting.signal) });
    await wait(bus.timers, collecting.windowMs, collecting.signal);
  } finally {
    unsubscribe();
  }
  return [...answers.values()];
}
