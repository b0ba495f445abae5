/** What the throttle's node tells its pages. */
import type { Direction } from "../../lib/layout/values";
import type { ShownTrain } from "../common/widget/trains/shown-train";

/** A page says this often which locomotive it shows. After `SILENCE_MS` without that, its train is stopped. */
export const HEARTBEAT_MS = 1000;
export const SILENCE_MS = 5000;

export interface ShownFunction {
  readonly number: number;
  readonly label: string;
  readonly isMomentary: boolean;
  readonly isOn: boolean;
}

export interface ShownCab {
  readonly train: ShownTrain;
  /** They are known only while the locomotive is acquired. */
  readonly percent: number | undefined;
  readonly direction: Direction | undefined;
  readonly functions: readonly ShownFunction[];
  /** Someone else gave the speed that it runs at. */
  readonly isDrivenElsewhere: boolean;
  /** A hand throttle has it, and it would have to be stolen. */
  readonly isInUse: boolean;
  /** Whether the guard is overridden. It is given only for a train that the guard applies to. */
  readonly isShunting: boolean | undefined;
  /**
   * It changes whenever the train is stopped other than by the lever. A speed carries the turn in which the thumb took hold
   * of the lever, so a thumb that goes on moving cannot undo a stop.
   */
  readonly turn: string;
}

export interface ThrottleState {
  readonly roster: readonly { readonly id: string; readonly name: string }[];
  /** The locomotive that the asking page has chosen. */
  readonly cab: ShownCab | undefined;
}
