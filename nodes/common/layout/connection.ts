import { join, resolve } from "node:path";
import type { Timers } from "../../../lib/core/timers";
import type { EventName } from "../../../lib/layout/names/entry";
import type { LayoutView } from "../../../lib/layout/view/view";

/** What a connection needs of the node that owns it. The editor stands in for one that is not deployed yet. */
export interface ConnectionOwner {
  readonly timers: Timers;
  readonly userFolder: string;
  onClose(cleanup: () => unknown): void;
  warn(text: string): void;
}

export interface FoundEventNames {
  readonly entries: readonly EventName[];
  readonly notes: readonly string[];
}

/** What the service of each connection node offers the editor. */
export interface Viewable {
  /** Made on demand, so that its code is not loaded until an editor asks. */
  view(): LayoutView;
  readEventNames?(signal: AbortSignal): Promise<FoundEventNames>;
}

export function recordingsFolder(userFolder: string): string {
  return join(userFolder, "signalbox", "recordings");
}

/** A bare name is in the recordings folder. A whole path is taken as it is. */
export function recordingPath(userFolder: string, file: string): string {
  return resolve(recordingsFolder(userFolder), file);
}
