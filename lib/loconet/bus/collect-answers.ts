/** Questions that any number of devices may answer. */
import { checkCancelled, wait } from "../../core/cancel";
import type { LocoNetBus } from "./bus";
import type { LocoNetMessage, MessageInput } from "../messages/table";

/** Different answers kept from one question. */
export const MAX_ANSWERS = 1000;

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
