/** Which aspect a signal shows over a path that is clear. */
import type { SignalPath } from "../settings/track-settings";
import { ASPECTS, type Aspect, type Value } from "../values";

export const BASIC_ASPECTS: readonly Aspect[] = ["stop", "approach", "clear"];

/** What a shunting signal works out. Its lamps show the same for all but stop. */
export const SHUNTING_ASPECTS: readonly Aspect[] = [...BASIC_ASPECTS, "restricting", "advance-approach"];

const DIVERGING: Partial<Record<Aspect, Aspect>> = { approach: "diverging-approach", clear: "diverging-clear" };
const BEYOND_SHUNTING: Partial<Record<Aspect, Aspect>> = { approach: "stop", "advance-approach": "approach" };

/** @param ahead what each head of the next signal shows. */
export function aspectOver(path: SignalPath, ahead: readonly Value[], head: readonly Aspect[]): Aspect {
  const wanted = wantedOver(path, ASPECTS.findLast((aspect) => ahead.includes(aspect)) ?? "stop", head);
  const best = path.slow && isMoreRestrictive("approach", wanted) ? "approach" : wanted;
  // A head with no diverging aspects warns with plain approach, as it does on a diverging path of its own.
  const choices: Aspect[] = isMoreRestrictive("restricting", best) ? [best, "approach", "restricting"] : [best];
  return choices.find((aspect) => head.includes(aspect)) ?? "stop";
}

function wantedOver({ shows, diverging }: SignalPath, next: Aspect, head: readonly Aspect[]): Aspect {
  if (shows === "restricting") return shows;
  if (shows !== "repeat") return aspectFor(shows ?? next, diverging, head);
  return head.find((aspect) => diverging && aspect === DIVERGING[next]) ?? next;
}

/** A main signal warns of the next main signal, so it looks past a shunting signal that lets its train by. */
export function aspectBeyondShunting(shown: Value): Value {
  return BEYOND_SHUNTING[shown as Aspect] ?? shown;
}

/** The one aspect that a shunting signal's head has beside stop, or the best of several. */
export function shuntingLamps(aspect: Aspect, head: readonly Aspect[]): Aspect {
  return aspect === "stop" ? aspect : (ASPECTS.findLast((one) => head.includes(one)) ?? "stop");
}

/**
 * The best aspect that the head has. The diverging ones and `advance-approach` are used only by a head that has them.
 */
function aspectFor(next: Aspect, diverging: boolean, head: readonly Aspect[]): Aspect {
  const mustStopAtNext = next === "stop" || next === "restricting";
  const mustStopAfterNext = next === "approach" || next === "diverging-approach";
  const divergingChoices: Aspect[] = mustStopAtNext
    ? ["diverging-approach"]
    : ["diverging-clear", "diverging-approach"];
  const clearChoices: Aspect[] = mustStopAfterNext ? ["advance-approach", "clear"] : ["clear", "advance-approach"];
  const choices = [...(diverging ? divergingChoices : []), ...(mustStopAtNext ? [] : clearChoices)];
  return choices.find((aspect) => head.includes(aspect)) ?? "approach";
}

export function isMoreRestrictive(aspect: Aspect, than: Aspect): boolean {
  return ASPECTS.indexOf(aspect) < ASPECTS.indexOf(than);
}
