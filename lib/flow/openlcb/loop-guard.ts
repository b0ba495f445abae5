import { SignalboxError } from "../../core/errors";
import type { Timers } from "../../core/timers";
import type { LocalNode } from "../../openlcb/node/local-node";
import { isEmergency } from "../../openlcb/events/well-known";

/** A loop with a pause of 10 ms or more in it, such as a blinker, stays under this. */
const MAX_LAPS = 1024;
const LAP_WINDOW_MS = 10_000;
/** A chain this long counts as a loop even if it never repeats itself. */
const LONGEST_TRAIL = 64;
const REMEMBERED_MESSAGES = 16_384;

/** Node-RED's id for a message, which it keeps through clones and through change, switch and function nodes. */
export type Identified = { readonly _msgid?: unknown };

/** All that follows from one message which came from elsewhere. */
interface Chain {
  laps: number;
  since: number;
}

/** What was sent on the way to a message. */
interface Trail {
  readonly subject: string;
  readonly before: Trail | undefined;
  readonly length: number;
  readonly chain: Chain;
}

function includes(trail: Trail | undefined, subject: string): boolean {
  return trail !== undefined && (trail.subject === subject || includes(trail.before, subject));
}

/**
 * Stops a flow that sends again what it hears of its own sending. The network takes such a loop as fast as it turns,
 * so no queue ever fills. It goes by cause and not by rate, so a flow that is only busy is never refused.
 */
class LoopGuard {
  readonly #timers: Timers;
  readonly #leaving = new Map<string, Trail>();
  #recent = new Map<unknown, Trail>();
  #older = new Map<unknown, Trail>();

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  /** @param subject is an event's id, or the kind of any other message. */
  async send(subject: string, cause: Identified, send: () => Promise<unknown>): Promise<void> {
    const trail = this.#extend(this.#recent.get(cause._msgid) ?? this.#older.get(cause._msgid), subject);
    this.#leaving.set(subject, trail);
    try {
      await send();
    } finally {
      if (this.#leaving.get(subject) === trail) this.#leaving.delete(subject);
    }
  }

  /** Call it once the flow has been given a message about something that this connection sent. */
  heard(subject: string, { _msgid }: Identified): void {
    const trail = this.#leaving.get(subject);
    if (!trail || _msgid === undefined) return;
    if (this.#recent.size >= REMEMBERED_MESSAGES)
      [this.#recent, this.#older] = [new Map<unknown, Trail>(), this.#recent];
    this.#recent.set(_msgid, trail);
  }

  #extend(before: Trail | undefined, subject: string): Trail {
    if (!before) return { subject, before, length: 1, chain: { laps: 0, since: -Infinity } };
    const { chain, length } = before;
    const longer = { subject, before, length: length + 1, chain };
    const repeats = includes(before, subject);
    // A flow may answer this very error by turning the power off.
    if (!repeats && isEmergency(subject)) return longer;
    if (chain.laps >= MAX_LAPS) {
      const problem = `Not sent, because the flow loops: it reached the limit of ${MAX_LAPS} rounds in ${LAP_WINDOW_MS / 1000} s`;
      const advice = `remove the wire that leads back to sending ${subject}, or put a Delay node in it`;
      throw new SignalboxError("limit", `${problem}. To end it, ${advice}`, { reason: "loop" });
    }
    if (!repeats && length < LONGEST_TRAIL) return longer;
    const now = this.#timers.now();
    if (now - chain.since >= LAP_WINDOW_MS) Object.assign(chain, { laps: 0, since: now });
    chain.laps++;
    return { ...before };
  }
}

const guards = new WeakMap<LocalNode, LoopGuard>();

/** One for all the flows that use the node. */
export function loopGuardOf(node: LocalNode): LoopGuard {
  let guard = guards.get(node);
  if (!guard) guards.set(node, (guard = new LoopGuard(node.timers)));
  return guard;
}
