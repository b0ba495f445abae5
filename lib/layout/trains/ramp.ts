import { EMERGENCY_STOP, MOVING_SPEEDS } from "../../core/dcc/speeds";
import { Deadline, type Timers } from "../../core/timers";

/** One train's steps are at least this far apart. */
const MIN_STEP_MS = 200;
/** All trains together take one step in this time, which is a sixth of what a LocoNet can carry. */
const SHARED_STEP_MS = 25;

export interface Ramp {
  readonly from: number;
  readonly to: number;
  /** Between a stop and full speed. */
  readonly seconds: number;
  readonly signal: AbortSignal;
  /** Sends one of the speeds on the way. */
  send(speed: number): Promise<void>;
}

/** Changes trains' speeds gradually. The more trains change at once, the fewer steps each takes. */
export class Ramps {
  readonly #timers: Timers;
  #running = 0;

  constructor(timers: Timers) {
    this.#timers = timers;
  }

  /**
   * Resolves when it is time for the final speed, which the caller sends. A slow bus costs steps and not time, so a
   * train still stops when it should. Rejects when a step fails or the signal fires.
   */
  async run(ramp: Ramp): Promise<void> {
    const timers = this.#timers;
    const [from, to] = [Math.max(EMERGENCY_STOP, ramp.from), Math.max(EMERGENCY_STOP, ramp.to)];
    const lengthMs = (Math.abs(to - from) / MOVING_SPEEDS) * ramp.seconds * 1000;
    if (lengthMs === 0) return;
    const endsAt = timers.now() + lengthMs;
    const lowest = Math.min(from, to) + 1;
    const highest = Math.max(from, to) - 1;
    let [sent, isSending] = [from, false];
    let next: Deadline | undefined;
    let abort = (): void => undefined;
    this.#running++;
    try {
      await new Promise<void>((resolve, reject) => {
        const step = (): void => {
          const left = endsAt - timers.now();
          if (left < 1) {
            resolve();
            return;
          }
          next?.set(Math.min(left, Math.max(MIN_STEP_MS, this.#running * SHARED_STEP_MS)));
          const speed = Math.min(highest, Math.max(lowest, Math.round(to - ((to - from) * left) / lengthMs)));
          if (isSending || speed === sent || lowest > highest) return;
          [sent, isSending] = [speed, true];
          ramp.send(speed).then(() => (isSending = false), reject);
        };
        next = new Deadline(timers, step);
        abort = () => reject(ramp.signal.reason as Error);
        ramp.signal.throwIfAborted();
        ramp.signal.addEventListener("abort", abort);
        step();
      });
    } finally {
      this.#running--;
      next?.stop();
      ramp.signal.removeEventListener("abort", abort);
    }
  }
}
