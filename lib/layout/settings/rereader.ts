/**
 * Reads saved values again at each deploy. Few of them change, so one whose JSON is the same as last time gives the very
 * same object as last time. That is much quicker than reading it, and lets the caller see at once that it is unchanged.
 */
export class Rereader<T> {
  readonly #read: (saved: unknown) => T;
  #lastTime = new Map<string, T>();
  #thisTime = new Map<string, T>();

  constructor(read: (saved: unknown) => T) {
    this.#read = read;
  }

  read(saved: unknown): T {
    const json = JSON.stringify(saved);
    const value = this.#lastTime.get(json) ?? this.#read(saved);
    this.#thisTime.set(json, value);
    return value;
  }

  /** Ends one round of reading, and forgets the values that were not in it. */
  finish(): void {
    this.#lastTime = this.#thisTime;
    this.#thisTime = new Map();
  }
}
