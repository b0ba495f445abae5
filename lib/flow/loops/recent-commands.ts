import type { Timers } from "../../core/timers";
import type { Trail } from "./trail";

/** How long a command is remembered once the bus has confirmed it. */
export const RECENT_MS = 1000;
/** A device that answers a command does so within this time. */
const ANSWER_MS = 250;

/** All recent commands with one subject. */
interface Sent {
  readonly subject: string;
  readonly thing: string | undefined;
  /** The trails of the commands that the bus has not confirmed yet, oldest first. */
  readonly waiting: Trail[];
  readonly latest: Trail;
  /** When the bus last confirmed one of them. */
  doneAt: number;
  /** The value of `#unrelatedCount` when the latest was given. */
  readonly unrelatedBefore: number;
}

/** What the flows have lately sent on one connection, so that what is heard there can be traced to its cause. */
export class RecentCommands {
  readonly #timers: Timers;
  /** Oldest first. */
  readonly #bySubject = new Map<string, Sent>();
  /** The subject of the latest command to each thing, until someone else sets that thing. */
  readonly #byThing = new Map<string, string>();
  #latest: Sent | undefined;
  /** Counts the messages heard that answer no command of ours. */
  #unrelatedCount = 0;

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  /** Remembers a command while `send` runs, and for a moment after. */
  async track(
    { subject, thing }: { subject: string; thing?: string | undefined },
    trail: Trail,
    send: () => Promise<unknown>,
  ): Promise<void> {
    this.#forgetOld();
    const waiting = this.#bySubject.get(subject)?.waiting ?? [];
    waiting.push(trail);
    this.#latest = { subject, thing, waiting, latest: trail, doneAt: 0, unrelatedBefore: this.#unrelatedCount };
    this.#bySubject.delete(subject);
    this.#bySubject.set(subject, this.#latest);
    if (thing !== undefined) this.#byThing.set(thing, subject);
    try {
      await send();
    } catch (error) {
      this.#forgetState(thing, subject);
      throw error;
    } finally {
      waiting.splice(waiting.indexOf(trail), 1);
      const sent = this.#bySubject.get(subject);
      if (sent) sent.doneAt = this.#timers.now();
    }
  }

  /** Whether we have just set the thing to this, and nobody has set it to anything else since. */
  hasJustSet(thing: string | undefined, subject: string): boolean {
    const isLatest = thing !== undefined && this.#byThing.get(thing) === subject;
    return isLatest && this.#isWithin(RECENT_MS, this.#bySubject.get(subject));
  }

  /** The trail of the command that our own message belongs to. */
  traceEcho(subject: string): Trail | undefined {
    const sent = this.#bySubject.get(subject);
    return this.#isWithin(RECENT_MS, sent) ? (sent.waiting[0] ?? sent.latest) : undefined;
  }

  /**
   * The trail of the command that a device's message repeats. After an unrelated message, a person may be at work on
   * this bus, so nothing counts as the answer to a command from before it.
   */
  traceAnswer(subject: string): Trail | undefined {
    const sent = this.#bySubject.get(subject);
    return this.#isWithin(ANSWER_MS, sent) && sent.unrelatedBefore === this.#unrelatedCount ? sent.latest : undefined;
  }

  /** Notes a message that repeats no command. Returns the trail of a command that it may answer in other words. */
  hearUnrelated(subject: string, thing: string | undefined): Trail | undefined {
    this.#unrelatedCount++;
    if (thing !== undefined && this.#byThing.get(thing) !== subject) this.#byThing.delete(thing);
    return this.#isWithin(ANSWER_MS, this.#latest) ? this.#latest.latest : undefined;
  }

  #isWithin(ms: number, sent: Sent | undefined): sent is Sent {
    return sent !== undefined && (sent.waiting.length > 0 || this.#timers.now() - sent.doneAt <= ms);
  }

  #forgetOld(): void {
    for (const sent of this.#bySubject.values()) {
      const { subject, thing } = sent;
      if (this.#isWithin(RECENT_MS, sent)) return;
      this.#bySubject.delete(subject);
      this.#forgetState(thing, subject);
    }
  }

  #forgetState(thing: string | undefined, subject: string): void {
    if (thing !== undefined && this.#byThing.get(thing) === subject) this.#byThing.delete(thing);
  }
}
