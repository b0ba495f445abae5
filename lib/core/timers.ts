export type Cancel = () => void;

/** Protocol code reads the time and sets timers only through this, so that tests can run on virtual time. */
export interface Timers {
  /** Milliseconds on a monotonic scale, which setting the system's clock does not move. */
  now(): number;
  after(ms: number, action: () => void): Cancel;
}

export const systemTimers: Timers = {
  now: () => performance.now(),
  after(ms, action) {
    const timer = setTimeout(action, ms);
    return () => clearTimeout(timer);
  },
};

export function every(timers: Timers, ms: number, action: () => void): Cancel {
  const tick = (): void => {
    cancel = timers.after(ms, tick);
    action();
  };
  let cancel = timers.after(ms, tick);
  return () => cancel();
}

export function pause(timers: Timers, ms: number): Promise<void> {
  return new Promise((resolve) => timers.after(ms, resolve));
}

/** Resolves when the work has succeeded or failed, or when the time is up, whichever comes first. */
export function waitAtMost(timers: Timers, ms: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const cancel = timers.after(ms, resolve);
    const finish = (): void => {
      cancel();
      resolve();
    };
    work.then(finish, finish);
  });
}

/**
 * A timeout that is cheap to set again and again, as a silence timer is on every byte: moving it later only
 * changes a number, and the one real timer catches up when it fires.
 */
export class Deadline {
  readonly #timers: Timers;
  readonly #action: () => void;
  #due: number | undefined;
  #wakeAt = Infinity;
  #cancel: Cancel | undefined;

  constructor(timers: Timers, action: () => void) {
    this.#timers = timers;
    this.#action = action;
  }

  get pending(): boolean {
    return this.#due !== undefined;
  }

  set(ms: number): void {
    this.#due = this.#timers.now() + ms;
    if (this.#due < this.#wakeAt) this.#arm(this.#due, ms);
  }

  /** The action will not run. The real timer stays, ready for the next `set`. */
  clear(): void {
    this.#due = undefined;
  }

  /** Like `clear`, but also releases the real timer. */
  stop(): void {
    this.#due = undefined;
    this.#wakeAt = Infinity;
    this.#cancel?.();
  }

  #arm(at: number, ms: number): void {
    this.#cancel?.();
    this.#wakeAt = at;
    this.#cancel = this.#timers.after(ms, () => this.#wake());
  }

  #wake(): void {
    this.#wakeAt = Infinity;
    if (this.#due === undefined) return;
    const left = this.#due - this.#timers.now();
    if (left > 0) {
      this.#arm(this.#due, left);
      return;
    }
    this.#due = undefined;
    this.#action();
  }
}
