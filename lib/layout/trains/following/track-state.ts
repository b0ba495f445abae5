/** What trains ask about the blocks and turnouts as they stand now. */
import { CLEAR_MS } from "../../interlocking/passage";
import type { Surroundings } from "../../things/thing";
import type { Turnouts } from "./track-map";

export function stateOf(layout: Surroundings, block: string): string {
  const sensor = layout.thing(block);
  return sensor ? (sensor.occupancy()?.reason ?? "clear") : "unknown";
}

/** The block has been clear for longer than a detector flickers, or for as long as is given. */
export function isVacant(layout: Surroundings, block: string, forMs = CLEAR_MS): boolean {
  return stateOf(layout, block) === "clear" && (layout.thing(block)?.steadyMs ?? 0) >= forMs;
}

/** None of the turnouts is known to lie the other way. */
export function mayStand(layout: Surroundings, turnouts: Turnouts): boolean {
  return [...turnouts].every(([id, position]) =>
    [position, "moving", null, undefined].includes(layout.thing(id)?.value as string | null | undefined),
  );
}

export function nameOf(layout: Surroundings, id: string): string {
  return layout.thing(id)?.name ?? id;
}
