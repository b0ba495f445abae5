import type { Cancel, Timers } from "../core/timers";

export interface Delays {
  readonly onMs: number;
  readonly offMs: number;
}

interface Input {
  passed?: boolean;
  waiting?: { readonly on: boolean; readonly cancel: Cancel } | undefined;
}

/** Passes a change on only once it has lasted, so that dirty wheels do not make a block flicker. */
export class OnOffDelay<K> {
  readonly #delays: Delays;
  readonly #timers: Timers;
  readonly #inputs = new Map<K, Input>();

  constructor(delays: Delays, timers: Timers) {
    this.#delays = delays;
    this.#timers = timers;
  }

  /** Calls `pass` when the input has stayed so for its delay. A repeat neither passes nor starts the wait again. */
  report(key: K, on: boolean, pass: () => void): void {
    const input = this.#inputs.get(key) ?? {};
    this.#inputs.set(key, input);
    if (input.waiting?.on === on) return;
    input.waiting?.cancel();
    input.waiting = undefined;
    if (input.passed === on) return;
    const finish = (): void => {
      input.waiting = undefined;
      input.passed = on;
      pass();
    };
    const ms = on ? this.#delays.onMs : this.#delays.offMs;
    if (ms > 0) input.waiting = { on, cancel: this.#timers.after(ms, finish) };
    else finish();
  }

  close(): void {
    for (const input of this.#inputs.values()) input.waiting?.cancel();
    this.#inputs.clear();
  }
}

/** A delay for a node's settings in seconds, or none where both are 0. */
export function delayFor(onSeconds: number, offSeconds: number, timers: Timers): OnOffDelay<unknown> | undefined {
  if (onSeconds === 0 && offSeconds === 0) return undefined;
  return new OnOffDelay({ onMs: onSeconds * 1000, offMs: offSeconds * 1000 }, timers);
}
