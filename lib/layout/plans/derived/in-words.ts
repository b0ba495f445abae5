/** Says what a drawn way is, and how a signal's own paths differ from the drawing. */
import type { Stretch } from "../../settings/track-settings";
import { isChosen } from "./choices";
import { followsDrawing } from "../derive";
import type { Derived } from "./result";
import { knowsNextSignal, leftOut, skipsSignal, waitingBlockIn, type OwnPath } from "./own-paths";
import { endOf, type Way } from "../ways";

export function nameIn({ rows }: Derived, id: string | undefined): string {
  return rows.get(id ?? "")?.name ?? "(deleted)";
}

/** "West switch thrown, West points clear, Loop clear". */
export function stretchInWords(derived: Derived, { turnouts, blocks }: Stretch): string {
  return [
    ...[...turnouts].map(([id, position]) => `${nameIn(derived, id)} ${position}`),
    ...blocks.map((id) => `${nameIn(derived, id)} clear`),
  ].join(", ");
}

/** A sentence for each difference. A signal that follows the drawing, or differs from it on purpose, has none. */
export function differencesOf(derived: Derived, signal: string): string[] {
  const own = derived.ownPaths.get(signal) ?? [];
  const origin = derived.survey.signals.get(signal);
  if (!origin || own.length === 0 || own.some(repeatsAnother)) return [];
  const taken = new Set(origin.ids.flatMap((id) => derived.ownPaths.get(id) ?? []).flatMap(({ ways }) => ways));
  const missing = (derived.waysOf.get(signal) ?? []).filter(({ way, row }) => !taken.has(way) && !isChosen(row.never));
  return [
    ...own.flatMap((one, index) => differencesOfPath(derived, signal, one).map((text) => `Path ${index + 1} ${text}`)),
    ...missing.map(({ way }) => `It has no path for the way ${wayInWords(derived, way)}, so no train can go there.`),
  ];
}

/** Why the drawing gives the signal fewer paths than it seems to, if it does. */
export function shortfallOf({ survey, rows }: Derived, signal: string): string | undefined {
  const origin = survey.signals.get(signal);
  if (!origin || !followsDrawing(rows.get(signal)?.row ?? {})) return undefined;
  if (!origin.ways) return "It stays at stop: there are too many ways from it. Draw more signals beyond it.";
  if (origin.ways.length === 0) return "It stays at stop: no way leads on from it. Tie the turnouts beyond it.";
  const isBlind = origin.ways.some(({ blocks }) => blocks.length === 0);
  return isBlind ? "It stays at stop for a way that has no block of its own. Give that track a block." : undefined;
}

/** Such as the head of an imported mast, which only shows what the mast has decided. */
function repeatsAnother({ path, ways }: OwnPath): boolean {
  return path.shows === "repeat" && !ways.some((way) => knowsNextSignal(path, way));
}

function differencesOfPath(derived: Derived, signal: string, { path, route, ways }: OwnPath): string[] {
  if (ways.length === 0) return ["fits no drawn way, so it never clears the signal."];
  const origin = derived.survey.signals.get(signal);
  const texts = ways.flatMap((way) => {
    const waiting = origin && waitingBlockIn(path, origin, way);
    const [unasked, unlocked] = [path, route ?? way].map((own) => stretchInWords(derived, leftOut(own, way)));
    return [
      waiting &&
        `needs ${nameIn(derived, waiting)} clear, where its trains wait, so it never clears for a train there.`,
      unasked && `leaves out ${unasked}. The signal waits for that all the same.`,
      unlocked &&
        route?.blocks.length &&
        `has a route that leaves out ${unlocked}. The route takes that in all the same.`,
      skipsSignal(signal, path, way) && `does not look to ${nameIn(derived, endOf(way))}, which is the next signal.`,
      way.turnouts.size > 0 &&
        (path.route === undefined || route?.blocks.length === 0) &&
        "locks nothing, so a turnout can be moved after the signal has cleared.",
    ];
  });
  return [...new Set(texts.filter((text) => typeof text === "string" && text !== "") as string[])];
}

function wayInWords(derived: Derived, way: Way): string {
  const turnouts = stretchInWords(derived, { turnouts: way.turnouts, blocks: [] });
  return `to ${nameIn(derived, endOf(way))}${turnouts && ` with ${turnouts}`}`;
}
