import { mkdirSync } from "node:fs";
import type { SignalboxError } from "../../../lib/core/errors";
import { ActivityLog } from "../../../lib/disk/activity";
import { DriveSet, type DriveSetOptions } from "../../../lib/disk/drive-set";
import { fileError } from "../../../lib/disk/file-errors";
import { DiskContents } from "../../../lib/disk/filesystems/disk-contents";
import { isInside, ServedFolder } from "../../../lib/disk/folder";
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
  readonly contents: DiskContents;
  /** The folder that the settings ask for. The drives may not have moved to it yet. */
  readonly folder: ServedFolder;
  readonly requests: Record<string, Request>;
  /** The fast clock's time where one is chosen and knows it, and otherwise the system's. */
  readonly now: () => DateAndTime;
  /** The input handler. It is already in place, unless the node sets its own and calls this from it. */
  readonly answer: (msg: Message) => Promise<void>;
  readonly setWarning: (warning: SignalboxError | undefined) => void;
}

/**
 * The drives of a disk server node, with its input, its first two outputs and its status. The drives outlive a deploy,
 * and take up edited settings between two requests.
 */
export function useDisks(node: FlowNode, settings: DiskSettings, options: DiskOptions): Disks {
  const { driveCount, headers, growthLimit, blankSectors = BLANK_SECTORS, moreStatus = () => ({}) } = options;
  const clock = settings.clock && node.use(settings.clock).clock;
  const folder = folderPath(node.userFolder, settings.folder || options.defaultFolder);
  const readOnly = node.host.readOnly && isInside(node.userFolder, folder);
  if (settings.folder === "" && !readOnly) makeFolder(folder);
  const wanted = { folder, readOnly, drives: settings.drives, folderDrives: options.folderDrives, sync: settings.sync };
  const kept = node.keep({
    name: "drives",
    fields: {},
    make(owner) {
      const { timers } = owner;
      const store = owner.stateFile(MOUNTS_FORMAT);
      const drives = new DriveSet({ ...wanted, driveCount, headers, growthLimit, store, timers, background: true });
      owner.onClose(() => drives.close());
      const contents = new DiskContents(drives, timers);
      owner.onClose(() => contents.close());
      return { drives, store, contents, log: new ActivityLog(timers, contents), madeWith: wanted };
    },
  });
  const { drives, store, log, contents } = kept;
  const reporter = new DiskReporter(node, drives, log, settings.summary);
  if (kept.madeWith !== wanted) {
    drives.configure({ ...wanted, store }).catch((error: unknown) => node.closing.aborted || node.error(error));
  }
  const requests = { ...diskRequests({ drives, log, contents, blankSectors, moreStatus }), ...options.moreRequests };
  const answer = async (msg: Message): Promise<void> => {
    msg.payload = await findRequest(requests, msg.topic, options.otherTopics ?? [])(msg.payload);
    node.send(msg, ANSWERS);
  };
  node.onInput(answer);
  return {
    drives,
    log,
    contents,
    folder: new ServedFolder(folder, readOnly),
    requests,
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
