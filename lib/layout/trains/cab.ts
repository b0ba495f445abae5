/** What a driver must offer for a locomotive. */
import type { Direction } from "../values";

export interface Motion {
  /** 0 stops, 1 stops at once, and 2 to 127 move. */
  readonly speed: number;
  readonly direction: Direction;
  /** By their numbers. */
  readonly functions: Readonly<Record<number, boolean>>;
}

export type CabReport =
  /** `own` is false for what another throttle or the command station did. `found` marks what is learnt on taking it. */
  | { readonly type: "motion"; readonly motion: Motion; readonly own: boolean; readonly found: boolean }
  /** The cab does not have the locomotive any more, so its motion is unknown. */
  | { readonly type: "lost" }
  /** Another throttle has sent it a stop. For a train that stands already, no `motion` tells of that. */
  | { readonly type: "stopped" }
  /** The whole bus has stopped its trains, or has cut the power. */
  | { readonly type: "halted" };

/** The controls of one locomotive. It takes the locomotive only when told to, and takes it back after an outage. */
export interface Cab {
  /** Resolves after a `motion` report. If another throttle has it, it is `refused`, with the reason `in-use`. */
  acquire(options: { readonly steal: boolean }): Promise<void>;
  /** A move, for a locomotive that is acquired. `check` runs before each write, and withdraws it by throwing. */
  set(change: Partial<Motion>, check: () => void): Promise<void>;
  /** A stop: it goes first, acquires if need be, and is sent however late, even after it has been reported as failed. */
  stop(speed: 0 | 1): Promise<void>;
  /** Lets any throttle have the locomotive, which goes on as it was. */
  release(): Promise<void>;
  /** Releases it to the next throttle that asks for a dispatched locomotive, on a bus that has such a thing. */
  dispatch?(): Promise<void>;
  /** Stops the locomotive if this cab has it, and releases it. Never rejects. */
  close(): Promise<void>;
}
