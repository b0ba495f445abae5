import type { ActivityLog } from "../../../lib/disk/activity";
import type { DriveSet } from "../../../lib/disk/drive-set";
import type { DiskContents } from "../../../lib/disk/filesystems/disk-contents";
import type { HasLinkState } from "../../../lib/link/link";
import type { Provided } from "../services";
import type { DiskHistory } from "./history";
import type { HostLinkSettings } from "./link";
import { SERVER_TYPES } from "./settings";

/** What either kind of disk server offers, as `disks` in its service, to the monitor and the editor's endpoints. */
export interface DiskService {
  readonly drives: DriveSet;
  readonly contents: DiskContents;
  readonly log: ActivityLog;
  readonly history: DiskHistory;
  readonly link: HasLinkState;
  readonly transport: HostLinkSettings["transport"];
  /** Does what a message with this topic would, and gives the answer. A refusal is not recorded as activity. */
  readonly request: (topic: string, payload: unknown) => unknown;
  /** A lasting problem with the line or the folder. */
  readonly warning: () => string | undefined;
}

/** Nothing if the node is no disk server, or could not start. */
export function disksOf(provided: Provided | undefined): DiskService | undefined {
  if (!provided || !SERVER_TYPES.includes(provided.type)) return undefined;
  return (provided.service as { disks: DiskService } | undefined)?.disks;
}
