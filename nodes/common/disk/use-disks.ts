import { mkdirSync } from "node:fs";
import type { SignalboxError } from "../../../lib/core/errors";
import { ActivityLog } from "../../../lib/disk/activity";
import { DriveSet, type DriveSetOptions } from "../../../lib/disk/drive-set";
import { fileError } from "../../../lib/disk/file-errors";
import { DiskContents } from "../../../lib/disk/filesystems/disk-contents";
import { DiskWriter } from "../../../lib/disk/filesystems/editing/disk-writer";
import { FileWatcher } from "../../../lib/disk/filesystems/file-watcher";
import { isInside, ServedFolder } from "../../../lib/disk/folder";
import type { ImageRules } from "../../../lib/disk/images/image";
import { localTime, type DateAndTime } from "../../../lib/disk/local-time";
import { MOUNTS_FORMAT } from "../../../lib/disk/remembered-mounts";
import type { Link } from "../../../lib/link/link";
import { defineConfigNode } from "../define-node";
import type { FlowNode, Message } from "../flow-node";
import { logFileChanges } from "./file-log";
import { folderPath } from "./folder-path";
import { DiskHistory } from "./history";
import { DiskReporter } from "./reporter";
import type { DiskService } from "./service";
import { diskRequests, findRequest, recordFileChange, type Request } from "../../../lib/flow/disk/requests";
import type { DiskKind, DiskSettings } from "./settings";

const ANSWERS = 1;
/** A 35-track Color Computer floppy. */
const BLANK_SECTORS = 630;

/** Like a config node, a disk server offers what it returns, or else why it could not start, for the monitor to show. */
export const defineDiskServer = defineConfigNode;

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
  /** The folder that the settings ask for. The drives may not have moved to it yet. */
  readonly folder: ServedFolder;
  /** Resolves when they have. */
  readonly configured: Promise<unknown>;
  /** The fast clock's time where one is chosen and knows it, and otherwise the system's. */
  readonly now: () => DateAndTime;
  /** The input handler. It is already in place, unless the node sets its own and calls this from it. */
  readonly answer: (msg: Message) => Promise<void>;
  readonly setWarning: (warning: SignalboxError | undefined) => void;
  /** Shows the link's state on the node, and gives what the node offers to the monitor and the form. */
  readonly serveOn: (link: Link, transport: DiskService["transport"]) => DiskService;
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
      const log = new ActivityLog(timers, contents);
      logFileChanges(log, owner.eventLog());
      const watcher = new FileWatcher(drives, timers);
      watcher.changed.on((change) => recordFileChange(log, change));
      owner.onClose(() => watcher.close());
      const writer = new DiskWriter(drives, timers);
      owner.onClose(() => writer.close());
      return { drives, store, contents, writer, log, history: new DiskHistory(log, timers), madeWith: wanted };
    },
  });
  const { drives, store, log, contents, writer, history } = kept;
  const reporter = new DiskReporter(node, drives, log, settings.summary);
  const configuring = kept.madeWith === wanted ? undefined : drives.configure({ ...wanted, store });
  const configured = Promise.resolve(configuring).catch((error: unknown) => node.closing.aborted || node.error(error));
  const context = { drives, log, contents, writer, blankSectors, moreStatus };
  const requests = { ...diskRequests({ ...context, track: log.track.bind(log) }), ...options.moreRequests };
  // A person who is refused sees why at once, and their mistake is no error of the server's.
  const byPerson = diskRequests({
    ...context,
    async track(subject, work) {
      const started = node.timers.now();
      const result = await work();
      log.record({ ...subject, status: "ok", ms: log.msSince(started) });
      return result;
    },
  });
  const request = (topic: string, payload: unknown): unknown => findRequest(byPerson, topic, [])(payload);
  const answer = async (msg: Message): Promise<void> => {
    msg.payload = await findRequest(requests, msg.topic, options.otherTopics ?? [])(msg.payload);
    node.send(msg, ANSWERS);
  };
  node.onInput(answer);
  return {
    drives,
    log,
    folder: new ServedFolder(folder, readOnly),
    configured,
    answer,
    now: () => clock?.dateTime() ?? localTime(),
    setWarning: (warning) => reporter.setWarning(warning),
    serveOn(link, transport) {
      node.showLink(link);
      node.onClose(link.opened.on(() => history.forgetComputer()));
      return { drives, contents, log, history, link, transport, request, warning: () => reporter.warning };
    },
  };
}

function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    throw fileError("create the folder", path, error);
  }
}
