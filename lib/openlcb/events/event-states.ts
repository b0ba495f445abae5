import type { Unsubscribe } from "../../core/emitter";
import { EventNotes } from "./event-notes";
import { eventIdAt, idBytes, type EventId } from "../ids";

/** How a state came to be known. A consumer's word only fills in where no producer has spoken. */
export type Evidence = (typeof EVIDENCE)[number];
const EVIDENCE = ["event", "producer", "consumer"] as const;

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

/** A note is its order times this, plus twice its evidence, plus one if valid. */
const NOTE_STEP = 8;

function readNote(eventId: EventId, note: number): KnownEvent {
  const evidence = EVIDENCE[(note % NOTE_STEP) >> 1] ?? "event";
  return { eventId, valid: note % 2 === 1, evidence, order: Math.floor(note / NOTE_STEP) };
}

/** The last thing known of each event. */
export class EventStates implements Iterable<KnownEvent> {
  readonly #keepers = new Map<EventId, { readonly id: Uint8Array; count: number }>();
  #recent = new EventNotes();
  #older = new EventNotes();
  #order = 0;

  /** The latest comes last. */
  *[Symbol.iterator](): Iterator<KnownEvent> {
    const older = [...this.#older.ids()].filter((id) => this.#recent.get(id) === undefined);
    const all = [...older, ...this.#recent.ids()].map((id) => readNote(eventIdAt(id), this.#note(id) ?? 0));
    yield* all.sort((a, b) => a.order - b.order);
  }

  get(eventId: EventId): KnownEvent | undefined {
    const note = this.#note(idBytes(eventId));
    return note === undefined ? undefined : readNote(eventId, note);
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
    const keeper = this.#keepers.get(eventId) ?? { id: idBytes(eventId), count: 0 };
    keeper.count++;
    this.#keepers.set(eventId, keeper);
    return () => {
      if (--keeper.count === 0) this.#keepers.delete(eventId);
    };
  }

  /** @param id starts with the event's eight bytes. */
  record(id: Uint8Array, valid: boolean, evidence: Evidence): void {
    if (evidence === "consumer" && (this.get(eventIdAt(id))?.evidence ?? evidence) !== evidence) return;
    this.#recent.set(
      id,
      ++this.#order * NOTE_STEP + (evidence === "event" ? 0 : EVIDENCE.indexOf(evidence) * 2) + Number(valid),
    );
    if (this.#recent.size >= REMEMBERED_EVENTS + this.#keepers.size) this.#age();
  }

  clear(): void {
    this.#recent.clear();
    this.#older.clear();
  }

  #note(id: Uint8Array): number | undefined {
    return this.#recent.get(id) ?? this.#older.get(id);
  }

  #age(): void {
    const kept = [...this.#keepers.values()].map(({ id }) => ({ id, note: this.#note(id) }));
    [this.#recent, this.#older] = [this.#older, this.#recent];
    this.#recent.clear();
    for (const { id, note } of kept) if (note !== undefined) this.#recent.set(id, note);
  }
}
