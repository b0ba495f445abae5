/** What the log's node and its pages share. */
import type { LogEntry } from "../../lib/log/entry";

/** The most entries that a page lists. A filter, a time or the download reaches the others. */
export const MAX_ROWS = 1000;

export interface LogState {
  readonly run: number;
  /** When this grows, the page asks what is new. */
  readonly count: number;
  readonly problem: string | undefined;
}

export interface News {
  readonly count: number;
  /** They are missing if the page has fallen too far behind. It then searches again. */
  readonly entries: readonly LogEntry[] | undefined;
}
