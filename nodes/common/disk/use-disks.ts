import { mkdirSync } from "node:fs";
import type { SignalboxError } from "../../../lib/core/errors";
import { ActivityLog } from "../../../lib/disk/activity";
import { DriveSet, type DriveSetOptions } from "../../../lib/disk/drive-set";
import { fileError } from "../../../lib/disk/file-errors";
import type { ImageRules } from "../../../lib/disk/images/image";
import { localTime, type DateAndTime } from "../../../lib/disk/local-time";
import { MOUNTS_FORMAT } from "../../../lib/disk/remembered-mounts";
import type { FlowNode, Message } from "../flow-node";
import { folderPath } from "./folder-path";
import { DiskReporter } from "./reporter";
import { diskRequests, findRequest, type Request } from "../../../lib/flow/disk/requests";
import type { DiskKind, DiskSettings } from "./settings";

const ANSWERS = 1;
/** A 35-track Color Computer floppy. */
const BLANK_SECTORS = 630;

export interface DiskOptions extends DiskKind, Partial<ImageRules>, Pick<DriveSetOptions, "folderDrives"> {
  readonly blankSectors?: number;
  /** Further fields for the answer to `status`. */
  readonly moreStatus?: () => object;
  /** Further topics that are answered on output 2. */
  readonly moreRequests?: Record<string, Request>;
  /** Topics that the node handles before it calls `answer`, to be named when a topic is refused. */
  readonly otherTopics?: readonly string[];
}

export interface Disks {
  readonly drives: DriveSet;
  readonly log: ActivityLog;
  /** The fast clock's time where one is chosen and knows it, and otherwise the system's. */
  readonly now: () => DateAndTime;
  /** The input handler. It is already in place, unless the node sets its own and calls this from it. */
  readonly answer: (msg: Message) => Promise<void>;
  readonly setWarning: (warning: SignalboxError | undefined) => void;
}

/** The drives of a disk server node, with its input, its first two outputs and its status. Call it before the link. */
export function useDisks(node: FlowNode, settings: DiskSettings, options: DiskOptions): Disks {
  const { timers } = node;
  const { driveCount, headers, growthLimit, blankSectors = BLANK_SECTORS, moreStatus = () => ({}) } = options;
  const clock = settings.clock && node.use(settings.clock).clock;
  const folder = folderPath(node.userFolder, settings.folder || options.defaultFolder);
  if (settings.folder === "") makeFolder(folder);
  const drives = new DriveSet({
    folder,
    drives: settings.drives,
    folderDrives: options.folderDrives,
    driveCount,
    headers,
    growthLimit,
    sync: settings.sync,
    store: node.stateFile(MOUNTS_FORMAT),
    timers,
  });
  node.onClose(() => drives.close());
  const log = new ActivityLog(timers);
  const reporter = new DiskReporter(node, drives, log, settings.summary);
  const requests = { ...diskRequests({ drives, log, blankSectors, moreStatus }), ...options.moreRequests };
  const answer = async (msg: Message): Promise<void> => {
    msg.payload = await findRequest(requests, msg.topic, options.otherTopics ?? [])(msg.payload);
    node.send(msg, ANSWERS);
  };
  node.onInput(answer);
  return {
    drives,
    log,
    answer,
    now: () => clock?.dateTime() ?? localTime(),
    setWarning: (warning) => reporter.setWarning(warning),
  };
}

function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    throw fileError("create the folder", path, error);
  }
}
