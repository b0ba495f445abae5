import { SignalboxError } from "./errors";
import type { Cancel, Timers } from "./timers";

export interface Expectation<T, R> {
  /** The result if this is the awaited reply, or `undefined` to go on waiting. Throwing fails the wait. */
  readonly match: (candidate: T) => R | undefined;
  readonly timeoutMs: number;
  /** The whole message of the timeout error. */
  readonly silence: string;
}

export interface PendingReply<R> extends Promise<R> {
  /** Stops waiting, as when the request could not be sent. The promise fails as `cancelled`. */
  cancel: Cancel;
}

interface Waiter<T> {
  offer(candidate: T): boolean;
  fail(error: Error): void;
}

/** Pass this to `catch` where a peer need not answer. A request that never reached the bus still fails. */
export function ignoreSilence(error: unknown): undefined {
  if (error instanceof SignalboxError && error.code === "timeout" && error.reason !== "no-echo") return undefined;
  throw error;
}

/** Pairs replies with the requests that wait for them, and owns their timeouts. */
export class Replies<T> {
  readonly #timers: Timers;
  readonly #waiters = new Set<Waiter<T>>();

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  /** Call this before sending the request: a quick peer answers before the send is confirmed. */
  expect<R>({ match, timeoutMs, silence }: Expectation<T, R>): PendingReply<R> {
    let cancel: Cancel = () => undefined;
    const promise = new Promise<R>((resolve, reject) => {
      const finish = (): void => {
        stopTimer();
        this.#waiters.delete(waiter);
      };
      const waiter: Waiter<T> = {
        offer(candidate) {
          const result = match(candidate);
          if (result === undefined) return false;
          finish();
          resolve(result);
          return true;
        },
        fail(error) {
          finish();
          reject(error);
        },
      };
      const stopTimer = this.#timers.after(timeoutMs, () => waiter.fail(new SignalboxError("timeout", silence)));
      cancel = () => waiter.fail(new SignalboxError("cancelled", "The request was withdrawn"));
      this.#waiters.add(waiter);
    });
    // This promise may fail while the caller still awaits the send, and an unhandled rejection ends the process.
    promise.catch(() => undefined);
    return Object.assign(promise, { cancel });
  }

  /** Gives the candidate to the oldest request that wants it, and tells whether one did. */
  offer(candidate: T): boolean {
    for (const waiter of this.#waiters) {
      try {
        if (waiter.offer(candidate)) return true;
      } catch (error) {
        waiter.fail(error as Error);
        return true;
      }
    }
    return false;
  }

  failAll(error: Error): void {
    for (const waiter of [...this.#waiters]) waiter.fail(error);
  }
}
