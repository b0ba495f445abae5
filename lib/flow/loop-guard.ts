import { SignalboxError } from "../core/errors";
import type { Timers } from "../core/timers";
import type { Message } from "./message";

/** An echo that comes back later than this was held on purpose, by a Delay node or a dashboard's button. */
const ECHO_MS = 1000;
/** A loop with a pause of 10 ms or more in it, such as a blinker, stays under this. */
const MAX_LAPS = 1024;
const LAP_WINDOW_MS = 10_000;
/** A trail this long counts as a loop even if it never repeats itself. */
const LONGEST_TRAIL = 64;
const REMEMBERED_MESSAGES = 16_384;

/** Something that a flow sends. */
export interface Command {
  readonly connection: object;
  /** What it says, in the same words as when it is heard: `turnout/5 thrown`, or an event's id. */
  readonly subject: string;
  /** A flow may repeat an event on purpose, so its loop is ended only after many laps. */
  readonly isEvent: boolean;
  readonly isStop?: boolean;
}

/** What was sent on the way to a message, latest first. */
interface Trail {
  readonly subject: string;
  readonly before: Trail | undefined;
  readonly length: number;
  /** Shared by all that follows from one first message. */
  readonly laps: { count: number; since: number };
}

interface Echo {
  readonly connection: object;
  readonly subject: string;
  readonly at: number;
  readonly trail: Trail | undefined;
}

/**
 * Stops a flow that sends again what it hears of its own sending. It follows a message by `_msgid`, which Node-RED
 * keeps through clones and through change, switch and function nodes, so a flow that is only busy is never refused.
 */
export class LoopGuard {
  readonly #timers: Timers;
  readonly #newId: () => string;
  readonly #leaving = new WeakMap<object, Map<string, Trail>>();
  #recent = new Map<unknown, Echo>();
  #older = new Map<unknown, Echo>();

  constructor(timers: Timers, newId: () => string) {
    this.#timers = timers;
    this.#newId = newId;
  }

  /** Calls `send`, unless `cause` has come round a loop. */
  async send(cause: Message, command: Command, send: () => Promise<unknown>): Promise<void> {
    const { connection, subject } = command;
    const known = this.#recent.get(cause._msgid) ?? this.#older.get(cause._msgid);
    const echo = known?.connection === connection ? known : undefined;
    if (!command.isEvent && echo?.subject === subject && this.#timers.now() - echo.at <= ECHO_MS) {
      const problem = `Not sent, because the flow loops: "${subject}" is the echo of what it has just sent`;
      const advice = "Do not wire an input to an output for the same thing";
      throw new SignalboxError("refused", `${problem}. ${advice}`, { reason: "loop" });
    }
    const trail = this.#extend(command.isEvent ? echo?.trail : undefined, command);
    const leaving = this.#leaving.get(connection) ?? new Map<string, Trail>();
    this.#leaving.set(connection, leaving.set(subject, trail));
    try {
      await send();
    } finally {
      if (leaving.get(subject) === trail) leaving.delete(subject);
    }
  }

  /** Marks a message that tells the flow of something that this connection sent. */
  heard(msg: Message, connection: object, subject: string): void {
    if (this.#recent.size >= REMEMBERED_MESSAGES)
      [this.#recent, this.#older] = [new Map<unknown, Echo>(), this.#recent];
    const trail = this.#leaving.get(connection)?.get(subject);
    this.#recent.set((msg._msgid = this.#newId()), { connection, subject, at: this.#timers.now(), trail });
  }

  #extend(before: Trail | undefined, { subject, isStop }: Command): Trail {
    if (!before) return { subject, before, length: 1, laps: { count: 0, since: -Infinity } };
    const { laps, length } = before;
    const longer = { subject, before, length: length + 1, laps };
    const repeats = includes(before, subject);
    // A flow may answer this very error by turning the power off.
    if (!repeats && isStop) return longer;
    if (laps.count >= MAX_LAPS) {
      const problem = `Not sent, because the flow loops: it reached the limit of ${MAX_LAPS} rounds in ${LAP_WINDOW_MS / 1000} s`;
      const advice = `remove the wire that leads back to sending ${subject}, or put a Delay node in it`;
      throw new SignalboxError("limit", `${problem}. To end it, ${advice}`, { reason: "loop" });
    }
    if (!repeats && length < LONGEST_TRAIL) return longer;
    const now = this.#timers.now();
    if (now - laps.since >= LAP_WINDOW_MS) Object.assign(laps, { count: 0, since: now });
    laps.count++;
    return { ...before };
  }
}

function includes(trail: Trail | undefined, subject: string): boolean {
  return trail !== undefined && (trail.subject === subject || includes(trail.before, subject));
}
