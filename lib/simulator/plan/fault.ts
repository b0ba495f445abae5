/** What can be made to go wrong in a simulation. The editor uses this file too. */

export const FAULT_KINDS = ["short", "stall", "stuck"] as const;

export interface Fault {
  readonly kind: (typeof FAULT_KINDS)[number];
  /** The locomotive that stalls, or the turnout that sticks. It is empty for a short, and for trains that drive themselves. */
  readonly thing: string;
}
