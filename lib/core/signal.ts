export type Unsubscribe = () => void;
export type Listener<T> = (value: T) => void;

/** The half of a {@link Signal} that its owner hands out. */
export interface Subscribable<T> {
  on(listener: Listener<T>): Unsubscribe;
}

/** One typed event. Listeners may come and go while it is being emitted. */
export class Signal<T = void> implements Subscribable<T> {
  readonly #entries = new Set<{ listener: Listener<T> | undefined }>();
  #snapshot: { listener: Listener<T> | undefined }[] | undefined;

  get size(): number {
    return this.#entries.size;
  }

  on(listener: Listener<T>): Unsubscribe {
    const entry: { listener: Listener<T> | undefined } = { listener };
    this.#entries.add(entry);
    this.#snapshot = undefined;
    return () => {
      entry.listener = undefined;
      this.#entries.delete(entry);
      this.#snapshot = undefined;
    };
  }

  emit(value: T): void {
    for (const entry of (this.#snapshot ??= [...this.#entries])) entry.listener?.(value);
  }
}

/** Signals found by key, so that an event costs the same however many other keys have listeners. */
export class KeyedSignal<K, T> {
  readonly #signals = new Map<K, Signal<T>>();

  get size(): number {
    return this.#signals.size;
  }

  has(key: K): boolean {
    return this.#signals.has(key);
  }

  on(key: K, listener: Listener<T>): Unsubscribe {
    const signal = this.#signals.get(key) ?? new Signal<T>();
    this.#signals.set(key, signal);
    const unsubscribe = signal.on(listener);
    return () => {
      unsubscribe();
      if (signal.size === 0 && this.#signals.get(key) === signal) this.#signals.delete(key);
    };
  }

  emit(key: K, value: T): void {
    this.#signals.get(key)?.emit(value);
  }
}
