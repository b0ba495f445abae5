const half = (bytes: Uint8Array, at: number): number =>
  ((bytes[at] ?? 0) << 24) | ((bytes[at + 1] ?? 0) << 16) | ((bytes[at + 2] ?? 0) << 8) | (bytes[at + 3] ?? 0);

const FIRST_SLOT_BITS = 6;
/** 2^32 over the golden ratio, which spreads consecutive ids evenly. */
const SPREAD = 0x9e37_79b9;
const EMPTY = 0;

/**
 * Numbers above zero, filed under the eight bytes of an event id. A hub notes every event that it passes on, and with
 * a `Map` that cost as much as reading the frame.
 */
export class EventNotes {
  #bits = FIRST_SLOT_BITS;
  /** The high and the low half of each slot's id. */
  #halves = new Int32Array(2 << FIRST_SLOT_BITS);
  #notes = new Float64Array(1 << FIRST_SLOT_BITS);
  #size = 0;

  get size(): number {
    return this.#size;
  }

  get(id: Uint8Array): number | undefined {
    return this.#notes[this.#slot(half(id, 0), half(id, 4))] || undefined;
  }

  set(id: Uint8Array, note: number): void {
    this.#put(half(id, 0), half(id, 4), note);
    if (this.#size * 2 > this.#notes.length) this.#grow();
  }

  clear(): void {
    this.#notes.fill(EMPTY);
    this.#size = 0;
  }

  *ids(): Generator<Uint8Array> {
    for (const [slot, note] of this.#notes.entries()) {
      if (note === EMPTY) continue;
      const halves = [...this.#halves.subarray(slot * 2, slot * 2 + 2)];
      yield Uint8Array.from(halves.flatMap((bits) => [bits >> 24, bits >> 16, bits >> 8, bits]));
    }
  }

  /** Where the id is, or would go. At least half of the slots are empty, so the search ends. */
  #slot(high: number, low: number): number {
    const halves = this.#halves;
    const notes = this.#notes;
    let slot = Math.imul(Math.imul(high, SPREAD) + low, SPREAD) >>> (32 - this.#bits);
    while (notes[slot] !== EMPTY && (halves[slot * 2] !== high || halves[slot * 2 + 1] !== low)) {
      slot = (slot + 1) & (notes.length - 1);
    }
    return slot;
  }

  #put(high: number, low: number, note: number): void {
    const slot = this.#slot(high, low);
    if (this.#notes[slot] === EMPTY) this.#size++;
    this.#halves[slot * 2] = high;
    this.#halves[slot * 2 + 1] = low;
    this.#notes[slot] = note;
  }

  #grow(): void {
    const halves = this.#halves;
    const notes = this.#notes;
    this.#bits++;
    this.#halves = new Int32Array(2 << this.#bits);
    this.#notes = new Float64Array(1 << this.#bits);
    this.#size = 0;
    for (const [slot, note] of notes.entries()) {
      if (note !== EMPTY) this.#put(halves[slot * 2] ?? 0, halves[slot * 2 + 1] ?? 0, note);
    }
  }
}
