import type { Unsubscribe } from "../../core/emitter";
import { eventIdAt, type EventId } from "../ids";

/** How a state was learnt: the event happened, or a producer or a consumer of it said how things stand. */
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
const REMEMBERED_EVENTS = 8192;

/** The last thing known of each event. */
export class EventStates implements Iterable<KnownEvent> {
  readonly #known = new Map<EventId, KnownEvent>();
  /** How many callers have asked to keep each event. */
  readonly #kept = new Map<EventId, number>();
  #order = 0;

  /** The latest comes last. */
  [Symbol.iterator](): Iterator<KnownEvent> {
    return [...this.#known.values()].sort((a, b) => a.order - b.order).values();
  }

  get(eventId: EventId): KnownEvent | undefined {
    return this.#known.get(eventId);
  }

  /** Whether `event` (true) or `opposite` (false) is the state of things, if either is known to be. */
  ofPair(event: EventId, opposite: EventId): boolean | undefined {
    const on = this.get(event);
    const off = this.get(opposite);
    if (!on?.valid || !off?.valid) return on?.valid ? true : off?.valid ? false : undefined;
    if ((on.evidence === "consumer") !== (off.evidence === "consumer")) return off.evidence === "consumer";
    return on.order > off.order;
  }

  /** Remembers this event's state however many other events go by. */
  keep(eventId: EventId): Unsubscribe {
    this.#kept.set(eventId, (this.#kept.get(eventId) ?? 0) + 1);
    return () => {
      const others = (this.#kept.get(eventId) ?? 0) - 1;
      if (others > 0) this.#kept.set(eventId, others);
      else this.#kept.delete(eventId);
    };
  }

  /** @param id starts with the event's eight bytes. */
  record(id: Uint8Array, valid: boolean, evidence: Evidence): void {
    const eventId = eventIdAt(id);
    // What a consumer says counts only while neither a producer nor the event itself has been heard.
    if (evidence === "consumer" && (this.get(eventId)?.evidence ?? evidence) !== evidence) return;
    this.#known.set(eventId, { eventId, valid, evidence, order: ++this.#order });
    if (this.#known.size < 2 * REMEMBERED_EVENTS + this.#kept.size) return;
    for (const old of [...this].slice(0, -REMEMBERED_EVENTS)) {
      if (!this.#kept.has(old.eventId)) this.#known.delete(old.eventId);
    }
  }

  clear(): void {
    this.#known.clear();
  }
}
