import { LAST_USUAL_FUNCTION } from "../../core/dcc/functions";
import type { Switches } from "../messages/fields";
import type { Direction } from "../messages/shared-fields";
import type { MessageOf } from "../messages/table";

export interface LocoState {
  /** As on the wire: 0 stops, 1 stops at once, and 2 to 127 move. */
  readonly speed: number;
  readonly direction: Direction;
  /** F0 to F28, and any higher ones that were used. A standard slot holds only F0 to F8, so the rest are as last seen on the bus. */
  readonly functions: Readonly<Switches>;
}

export const AT_REST: LocoState = {
  speed: 0,
  direction: "forward",
  functions: Object.fromEntries(Array.from({ length: LAST_USUAL_FUNCTION + 1 }, (_, number) => [number, false])),
};

export const DRIVE_KINDS = ["speed", "directionFunctions", "functions"] as const;

export type StateMessage = MessageOf<(typeof DRIVE_KINDS)[number] | "slot" | "packetFunctions">;

export function followsAnother({ consist }: MessageOf<"slot">): boolean {
  return consist === "member" || consist === "middle";
}

/** The state after a message to or about the locomotive. */
export function stateAfter(state: LocoState, message: StateMessage): LocoState {
  // In place of a speed, a consist member's slot holds the slot that it follows.
  const hasSpeed = "speed" in message && !(message.kind === "slot" && followsAnother(message));
  return {
    speed: hasSpeed ? message.speed : state.speed,
    direction: "direction" in message ? message.direction : state.direction,
    functions: { ...state.functions, ...("functions" in message && message.functions) },
  };
}
