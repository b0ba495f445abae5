/** A locomotive's speed as DCC counts it: 0 stops, 1 stops at once, and 2 to 127 move. */
export const EMERGENCY_STOP = 1;
export const TOP_SPEED = 127;
export const MOVING_SPEEDS = TOP_SPEED - EMERGENCY_STOP;

export function isMoving(speed: number | null | undefined): boolean {
  return (speed ?? 0) > EMERGENCY_STOP;
}

export function percentOf(speed: number): number {
  return Math.round((Math.max(0, speed - 1) * 100) / MOVING_SPEEDS);
}

/** The speed for a part of full speed. The slowest crawl is rounded up to 2, since 1 is the emergency stop. */
export function speedAt(fraction: number): number {
  return fraction === 0 ? 0 : 1 + Math.max(1, Math.round(fraction * MOVING_SPEEDS));
}
