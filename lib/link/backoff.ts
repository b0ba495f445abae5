export const FIRST_RETRY_MS = 250;
/** Below the 5 seconds that a command waits, so one given just after a cable came back still goes out. */
export const LONGEST_RETRY_MS = 4000;

export function retryDelay(failures: number): number {
  return Math.min(FIRST_RETRY_MS * 2 ** failures, LONGEST_RETRY_MS);
}
