import type { SignalboxError } from "../../lib/core/errors";
import type { Subscribable } from "../../lib/core/emitter";
import type { FastClock } from "../../lib/clock/fast-clock";
import type { HasLinkState } from "../../lib/link/link";
import { configNode, type ConfigRef } from "../common/fields";
import type { FlowNode } from "../common/flow-node";

/** What a `fast-clock-source` gives the nodes that use it. */
export interface ClockSource {
  readonly clock: FastClock;
  /** The bus that it follows, if any. */
  readonly leader: HasLinkState | undefined;
  /** Why the time is still unknown. */
  readonly problems: Subscribable<SignalboxError>;
}

export const clockField = configNode<ClockSource>("fast-clock-source");

/** The clock, for a node whose status should show the followed bus's state and why there is no time yet. */
export function useClock(node: FlowNode, ref: ConfigRef<ClockSource>): FastClock {
  const { clock, leader, problems } = node.use(ref);
  if (!clock.known) node.show(node.text("fast-clock-source.status.waiting"));
  if (leader) node.showLink(leader);
  node.onClose(problems.on((problem) => node.showProblem(problem)));
  return clock;
}
