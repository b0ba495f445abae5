import type { Unsubscribe } from "../core/signal";
import type { EventId } from "./ids";

/** How a state came to be known. A consumer's word only fills in where no producer has spoken. */
export type Evidence = "event" | "producer" | "consumer";

export interface KnownEvent {
  readonly eventId: EventId;
  /** The event was the last to happen, or a node says that things stand as if it had been. */
  readonly valid: boolean;
  readonly evidence: Evidence;
  /** Higher is later. */
  readonly order: number;
}

/** At least this many of the latest events are remembered, and at most twice as many, besides those kept. */
export const REMEMBERED_EVENTS = 8192;

/** The last thing known of each event. */
export class EventStates implements Iterable<KnownEvent> {
  readonly #keepers = new Map<EventId, number>();
  #recent = new Map<EventId, KnownEvent>();
  #older = new Map<EventId, KnownEvent>();
  #order = 0;

  *[Symbol.iterator](): Iterator<KnownEvent> {
    for (const known of this.#older.values()) if (!this.#recent.has(known.eventId)) yield known;
    yield* this.#recent.values();
  }

  get(eventId: EventId): KnownEvent | undefined {
    return this.#recent.get(eventId) ?? this.#older.get(eventId);
  }

  /** Whether `event` (true) or `opposite` (false) is the state of things, if either is known to be. */
  ofPair(event: EventId, opposite: EventId): boolean | undefined {
    const on = this.get(event);
    const off = this.get(opposite);
    if (!on?.valid || !off?.valid) return on?.valid ? true : off?.valid ? false : undefined;
    if ((on.evidence === "consumer") !== (off.evidence === "consumer")) return off.evidence === "consumer";
    return on.order > off.order;
  }

  /** However many other events go by, this one is not forgotten. */
  keep(eventId: EventId): Unsubscribe {
    this.#keepers.set(eventId, (this.#keepers.get(eventId) ?? 0) + 1);
    return () => {
      const others = (this.#keepers.get(eventId) ?? 1) - 1;
      if (others > 0) this.#keepers.set(eventId, others);
      else this.#keepers.delete(eventId);
    };
  }

  record(eventId: EventId, valid: boolean, evidence: Evidence): void {
    if (evidence === "consumer" && (this.get(eventId)?.evidence ?? evidence) !== evidence) return;
    this.#recent.set(eventId, { eventId, valid, evidence, order: this.#order++ });
    if (this.#recent.size >= REMEMBERED_EVENTS + this.#keepers.size) this.#age();
  }

  clear(): void {
    this.#recent.clear();
    this.#older.clear();
  }

  #age(): void {
    const kept = new Map<EventId, KnownEvent>();
    for (const eventId of this.#keepers.keys()) {
      const known = this.get(eventId);
      if (known) kept.set(eventId, known);
    }
    this.#older = this.#recent;
    this.#recent = kept;
  }
}
