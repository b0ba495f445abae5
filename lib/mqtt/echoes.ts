import type { Timers } from "../core/timers";

/** Longer than a command may wait for its link. What has not come back by then never will. */
export const ECHO_WAIT_MS = 10_000;
const MAX_AWAITED = 256;

/** The states that were sent one way for one topic, oldest first, and are expected to come back. */
export class Echoes<State = boolean> {
  readonly #timers: Timers;
  #awaited: { readonly state: State; readonly at: number }[] = [];

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  get any(): boolean {
    this.#expire();
    return this.#awaited.length > 0;
  }

  get last(): State | undefined {
    this.#expire();
    return this.#awaited.at(-1)?.state;
  }

  anyAfter(time: number): boolean {
    return this.#awaited.some(({ at }) => at > time);
  }

  expect(state: State): void {
    if (this.#awaited.length === MAX_AWAITED) this.#awaited.shift();
    this.#awaited.push({ state, at: this.#timers.now() });
  }

  /** Whether this is an echo. Any older ones were lost on the way, and are forgotten with it. */
  take(state: State): boolean {
    this.#expire();
    const index = this.#awaited.findIndex((echo) => echo.state === state);
    this.#awaited.splice(0, index + 1);
    return index >= 0;
  }

  clear(): void {
    this.#awaited = [];
  }

  #expire(): void {
    const oldest = this.#timers.now() - ECHO_WAIT_MS;
    while (this.#awaited[0] && this.#awaited[0].at < oldest) this.#awaited.shift();
  }
}
