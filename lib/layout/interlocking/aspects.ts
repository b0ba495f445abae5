/** Which aspect a signal shows over a path that is clear. */
import type { SignalPath } from "../settings/track-settings";
import { ASPECTS, type Aspect, type Value } from "../values";

export const BASIC_ASPECTS: readonly Aspect[] = ["stop", "approach", "clear"];

/** @param ahead what each head of the next signal shows. */
export function aspectOver(path: SignalPath, ahead: readonly Value[], head: readonly Aspect[]): Aspect {
  const next = ASPECTS.findLast((aspect) => ahead.includes(aspect)) ?? "stop";
  const wanted = path.shows === "repeat" ? next : aspectFor(path.shows ?? next, path.diverging, head);
  const best = path.slow && isMoreRestrictive("approach", wanted) ? "approach" : wanted;
  if (head.includes(best)) return best;
  // A head with no diverging aspects warns with plain approach, as it does on a diverging path of its own.
  return best !== "stop" && head.includes("approach") ? "approach" : "stop";
}

/**
 * The best aspect that the head has. The diverging ones and `advance-approach` are used only by a head that has them.
 */
function aspectFor(next: Aspect, diverging: boolean, head: readonly Aspect[]): Aspect {
  const mustStopAtNext = next === "stop";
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
