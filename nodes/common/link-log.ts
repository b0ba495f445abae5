import type { Unsubscribe } from "../../lib/core/emitter";
import type { Cancel, Timers } from "../../lib/core/timers";
import type { HasLinkState, LinkState } from "../../lib/link/link";

/** A link must stay up this long to count as healed, so that a flapping link is logged as a single outage. */
const HEALED_AFTER_MS = 30_000;
const MAX_CAUSES_LOGGED = 4;

export interface OutageLog {
  lost(cause: string): void;
  healed(label: string): void;
}

/** Reports each cause of an outage once, and its end. */
export function logOutages(link: HasLinkState, timers: Timers, log: OutageLog): Unsubscribe {
  const causes = new Set<string>();
  let cancelHealing: Cancel | undefined;
  const follow = (state: LinkState): void => {
    cancelHealing?.();
    if (state.phase === "down") {
      if (causes.has(state.error.message) || causes.size >= MAX_CAUSES_LOGGED) return;
      causes.add(state.error.message);
      log.lost(state.error.message);
    } else if (causes.size > 0 && (state.phase === "up" || state.phase === "listening")) {
      cancelHealing = timers.after(HEALED_AFTER_MS, () => {
        causes.clear();
        log.healed(state.label);
      });
    }
  };
  follow(link.state);
  return link.stateChanged.on(follow);
}
