import { Emitter } from "../core/emitter";
import type { Timers } from "../core/timers";

/** How far a replay has got. The times are the recording's own, whatever the speed. */
export interface ReplayPosition {
  readonly playedMs: number;
  readonly totalMs: number;
  readonly ended: boolean;
}

/** Works out a replay's position from the time, so that the player need not report each message. */
export class ReplayProgress {
  /** The last message has been played, and the replay does not start again. */
  readonly ended = new Emitter();
  readonly #timers: Timers;
  #round: { readonly start: number; readonly speed: number; readonly totalMs: number } | undefined;
  #hasEnded = false;

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  /** Nothing until the file has been read. */
  get position(): ReplayPosition | undefined {
    if (!this.#round) return undefined;
    const { start, speed, totalMs } = this.#round;
    const passed = Math.max(0, (this.#timers.now() - start) * speed);
    return { playedMs: this.#hasEnded ? totalMs : Math.min(passed, totalMs), totalMs, ended: this.#hasEnded };
  }

  startRound(start: number, speed: number, totalMs: number): void {
    this.#round = { start, speed, totalMs };
    this.#hasEnded = false;
  }

  end(): void {
    this.#hasEnded = true;
    this.ended.emit();
  }
}
