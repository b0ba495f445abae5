const FIRST_RETRY_MS = 250;
/** A command waits 5 seconds for its link. Retrying sooner lets one through that is given just as a cable comes back. */
export const LONGEST_RETRY_MS = 4000;

export function retryDelay(failures: number): number {
  return Math.min(FIRST_RETRY_MS * 2 ** failures, LONGEST_RETRY_MS);
}
