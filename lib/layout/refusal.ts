import { SignalboxError } from "../core/errors";

/** What stands in the way of a move. `words` names the thing: "Loop is occupied". */
export interface Obstacle {
  readonly reason: "occupied" | "unknown" | "locked";
  readonly words: string;
}

/** @param refused starts the sentence: "Crossover was not thrown". */
export function refusal(refused: string, { reason, words }: Obstacle): SignalboxError {
  return new SignalboxError("refused", `${refused}: ${words}`, { reason });
}
