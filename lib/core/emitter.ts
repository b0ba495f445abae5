export type Unsubscribe = () => void;
export type Listener<T> = (value: T) => void;

/** The half of an {@link Emitter} that its owner hands out. */
export interface Subscribable<T> {
  on(listener: Listener<T>): Unsubscribe;
}

/** One typed event. Listeners may come and go while it is being emitted. */
export class Emitter<T = void> implements Subscribable<T> {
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

/** Ends several subscriptions as one, in the order given. */
export function allOf(...subscriptions: (Unsubscribe | undefined)[]): Unsubscribe {
  return () => {
    for (const unsubscribe of subscriptions) unsubscribe?.();
  };
}

/** Resolves with the next event. */
export function once<T>(event: Subscribable<T>): Promise<T> {
  return new Promise((resolve) => {
    const unsubscribe = event.on((value) => {
      unsubscribe();
      resolve(value);
    });
  });
}

/** Emitters found by key, so that an event costs the same however many other keys have listeners. */
export class KeyedEmitter<K, T> {
  readonly #emitters = new Map<K, Emitter<T>>();

  get size(): number {
    return this.#emitters.size;
  }

  has(key: K): boolean {
    return this.#emitters.has(key);
  }

  on(key: K, listener: Listener<T>): Unsubscribe {
    const emitter = this.#emitters.get(key) ?? new Emitter<T>();
    this.#emitters.set(key, emitter);
    const unsubscribe = emitter.on(listener);
    return () => {
      unsubscribe();
      if (emitter.size === 0 && this.#emitters.get(key) === emitter) this.#emitters.delete(key);
    };
  }

  emit(key: K, value: T): void {
    this.#emitters.get(key)?.emit(value);
  }
}
