/** Which aspect a signal shows over a path that is clear. */
import { ASPECTS, type Aspect, type Value } from "../values";

export const BASIC_ASPECTS: readonly Aspect[] = ["stop", "approach", "clear"];

/**
 * The best aspect that the head has. The diverging ones and `advance-approach` are used only by a head that has them.
 * @param next what the next signal shows. One that is missing or unknown counts as at stop.
 */
export function aspectFor(next: Value, diverging: boolean, head: readonly Aspect[]): Aspect {
  const mustStopAtNext = next === null || next === "stop";
  const mustStopAfterNext = next === "approach" || next === "diverging-approach";
  const divergingChoices: Aspect[] = mustStopAtNext
    ? ["diverging-approach"]
    : ["diverging-clear", "diverging-approach"];
  const clearChoices: Aspect[] = mustStopAfterNext ? ["advance-approach", "clear"] : ["clear", "advance-approach"];
  const choices = [
    ...(diverging ? divergingChoices : []),
    ...(mustStopAtNext ? [] : clearChoices),
    "approach" as const,
  ];
  return choices.find((aspect) => head.includes(aspect)) ?? "stop";
}

export function isMoreRestrictive(aspect: Aspect, than: Aspect): boolean {
  return ASPECTS.indexOf(aspect) < ASPECTS.indexOf(than);
}
