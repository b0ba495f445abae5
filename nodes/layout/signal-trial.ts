/** Shows an aspect on a signal's head for a few seconds, so that its wiring can be checked. */
import { waitAtMost, type Timers } from "../../lib/core/timers";
import type { WatchedAddress } from "../../lib/layout/driver";
import type { Layout } from "../../lib/layout/layout";
import { refusal, type Obstacle } from "../../lib/layout/refusal";
import type { SignalSettings, ThingSettings } from "../../lib/layout/settings/thing-settings";
import type { SignalPath } from "../../lib/layout/settings/track-settings";
import { turnoutInWords } from "../../lib/layout/things/turnout";
import { ASPECTS, type Setting } from "../../lib/layout/values";

const ASPECT_MS = 3000;

interface SignalTrial {
  /** As it stands in the form. */
  readonly signal: SignalSettings;
  readonly head: WatchedAddress;
  /** The layout, if it is deployed, and its signal that has the same head. */
  readonly layout: Layout | undefined;
  readonly twin: ThingSettings | undefined;
}

/** An aspect that lets a train proceed is refused, or cut short, unless the track ahead is clear. */
export async function tryAspect(aspect: Setting, trial: SignalTrial, timers: Timers): Promise<void> {
  const { signal, head, layout, twin } = trial;
  const obstacle = (): Obstacle | undefined =>
    layout && aspect !== "stop" ? (obstacleAhead(layout, signal) ?? obstacleAhead(layout, twin)) : undefined;
  const check = (): void => {
    const found = obstacle();
    if (found) throw refusal(`${signal.name} may not show ${String(aspect)}`, found);
  };
  const send = (shown: Setting, guard?: () => void): Promise<void> =>
    head.set(shown, shown === "stop" ? { commandClass: "stop" } : { commandClass: "move", check: guard });

  check();
  let stopWatching: (() => void) | undefined;
  const blocked = new Promise<void>((resolve) => (stopWatching = layout?.updated.on(() => obstacle() && resolve())));
  try {
    await send(aspect, check);
    await waitAtMost(timers, ASPECT_MS, blocked);
    check();
  } finally {
    stopWatching?.();
    // A trial must not leave a signal at proceed, even one that failed half way.
    const due = twin && layout?.get(twin.id)?.value;
    await send(ASPECTS.find((one) => one === due) ?? "stop");
  }
}

/** There is none if any path is lined up and clear. Its route need not be set. */
function obstacleAhead(layout: Layout, signal: ThingSettings | undefined): Obstacle | undefined {
  const paths = signal?.kind === "signal" ? signal.paths : [];
  const linedUp = paths.filter((path) => !wrongTurnout(layout, path));
  if (linedUp.length === 0) return paths[0] && wrongTurnout(layout, paths[0]);
  const obstacles = linedUp.map(({ blocks }) => blocks.map((id) => layout.occupancy(id)).find(Boolean));
  return obstacles.includes(undefined) ? undefined : obstacles[0];
}

/** Turnouts that are not deployed yet have no state, and are passed over. */
function wrongTurnout(layout: Layout, { turnouts }: SignalPath): Obstacle | undefined {
  for (const [id, position] of turnouts) {
    const turnout = layout.get(id);
    if (turnout && turnout.value !== position) return { reason: "unknown", words: turnoutInWords(turnout) };
  }
  return undefined;
}
