import type { Unsubscribe } from "../../core/emitter";
import { blocksOf, eventFromNumber, type EventRange } from "./event-range";
import type { EventId } from "../ids";

const ID_DIGITS = 16;

/** The texts that the ids of a range, and no others, start with. */
function prefixesOf(range: EventRange): string[] {
  return blocksOf(range).flatMap(({ start, bits }) => {
    const freeDigits = Math.floor(bits / 4);
    const digits = ID_DIGITS - freeDigits;
    const length = digits + Math.floor((digits - 1) / 2);
    return Array.from({ length: 2 ** (bits % 4) }, (_, step) =>
      eventFromNumber(start + (BigInt(step) << BigInt(freeDigits * 4))).slice(0, length),
    );
  });
}

const NONE: readonly never[] = [];

/** Finds the items for an event, whether they were added for it or for a range. A range is kept as prefixes of ids. */
export class EventIndex<T> {
  readonly #byPrefix = new Map<string, readonly T[]>();
  /** The lengths of the prefixes in use. There is at most one for each digit of an id. */
  readonly #lengths: number[] = [];

  add(events: EventId | EventRange, item: T): Unsubscribe {
    const prefixes = typeof events === "string" ? [events] : prefixesOf(events);
    for (const prefix of prefixes) {
      this.#byPrefix.set(prefix, [...(this.#byPrefix.get(prefix) ?? NONE), item]);
      if (!this.#lengths.includes(prefix.length)) this.#lengths.push(prefix.length);
    }
    return () => {
      for (const prefix of prefixes) {
        const others = this.#byPrefix.get(prefix)?.filter((other) => other !== item) ?? NONE;
        if (others.length > 0) this.#byPrefix.set(prefix, others);
        else this.#byPrefix.delete(prefix);
      }
    };
  }

  find(event: EventId): readonly T[] {
    let found: readonly T[] = NONE;
    for (const length of this.#lengths) {
      const items = this.#byPrefix.get(event.slice(0, length));
      if (items) found = found === NONE ? items : [...found, ...items];
    }
    return found;
  }
}
