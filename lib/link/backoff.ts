const FIRST_RETRY_MS = 250;
/** Below the 5 seconds that a command waits for its link, so a command given as a cable is plugged in gets through. */
export const LONGEST_RETRY_MS = 4000;

export function retryDelay(failures: number): number {
  return Math.min(FIRST_RETRY_MS * 2 ** failures, LONGEST_RETRY_MS);
}
