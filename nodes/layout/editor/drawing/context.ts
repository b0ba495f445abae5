import type { Hint } from "../../../common/editor/elements";
import type { Drawing } from "./drawing";
import type { Pointer } from "./pointer";
import type { Sheet } from "./sheet";

/** What the parts of the track editor share. */
export interface PlanContext {
  readonly drawing: Drawing;
  readonly sheet: Sheet;
  readonly pointer: Pointer;
  /** The line at the foot of the sheet. */
  readonly hint: Hint;
  /** Clears the hint and runs an action. If that throws, the hint says why. */
  readonly attempt: (action: () => void) => void;
}

/** Makes some of the buttons at the top right. */
export type PlanButtons = (context: PlanContext) => JQuery[];
