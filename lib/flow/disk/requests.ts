import { badInput } from "../../core/errors";
import { isBlank, isRecord, readInteger, readText } from "../../core/values";
import type { ActivityLog } from "../../disk/activity";
import type { DriveSet } from "../../disk/drive-set";
import type { DiskContents } from "../../disk/filesystems/disk-contents";
import { DEFAULT_GROWTH_LIMIT } from "../../disk/images/image";
import { SECTOR_BYTES } from "../../disk/images/image-format";
import { nameParts, readDrive, readWantedMount } from "../../disk/mount";

/** Takes a message's payload, and gives the payload of the answer. */
export type Request = (payload: unknown) => unknown;

export interface RequestContext {
  readonly drives: DriveSet;
  readonly log: ActivityLog;
  readonly contents: DiskContents;
  /** The size of a new image when the message gives none. */
  readonly blankSectors: number;
  readonly moreStatus: () => object;
}

/** The input topics of every disk server. */
export function diskRequests({
  drives,
  log,
  contents,
  blankSectors,
  moreStatus,
}: RequestContext): Record<string, Request> {
  const mount = (payload: unknown): Promise<unknown> => {
    const wanted = readWantedMount(payload, drives.driveCount);
    const subject = { op: "mount", drive: wanted.drive, file: wanted.file };
    return log.track(subject, async () => {
      const mounted = await drives.mount(wanted);
      subject.file = mounted.file;
      return mounted;
    });
  };
  const onDrive =
    (op: "eject" | "commit" | "discard"): Request =>
    async (payload) => {
      const drive = readDrive(isRecord(payload) ? payload.drive : payload, drives.driveCount);
      const file = drives.fileIn(drive);
      await log.track<unknown>({ op, drive, file }, () => drives[op](drive));
      return (await drives.infoAsync(drive)) ?? { drive, file };
    };
  return {
    mount,
    eject: onDrive("eject"),
    commit: onDrive("commit"),
    discard: onDrive("discard"),
    async create(payload) {
      const wanted = isRecord(payload) ? payload : { file: payload };
      const name = nameParts(wanted.file).join("/");
      const sectors = isBlank(wanted.sectors)
        ? blankSectors
        : readInteger("sectors", wanted.sectors, { min: 0, max: DEFAULT_GROWTH_LIMIT / SECTOR_BYTES });
      const into = isBlank(wanted.drive) ? undefined : readWantedMount(wanted, drives.driveCount);
      const bytes = sectors * SECTOR_BYTES;
      const file = await log.track({ op: "create", drive: into?.drive, file: name }, () => drives.create(name, bytes));
      return into ? mount(into) : { file, bytes };
    },
    status: async () => ({
      folder: drives.folder.path,
      drives: (await drives.listAsync()).map((info) => ({ ...info, ...log.counters(info.drive) })),
      ...log.counters(),
      ...moreStatus(),
    }),
    dir: (payload) => contents.list(readDrive(isRecord(payload) ? payload.drive : payload, drives.driveCount)),
    get(payload) {
      const { drive, name } = isRecord(payload) ? payload : splitDrive(readText("file name", payload));
      if (isBlank(name)) throw badInput("file name", undefined, 'a drive and a file on its disk, such as "0/GAME.BIN"');
      return contents.read(readDrive(drive, drives.driveCount), readText("file name", name).trim());
    },
    files: (payload) => drives.folder.list(isRecord(payload) ? readText("folder", payload.folder ?? "") : ""),
  };
}

/** `1/GAME.BIN` is a file in drive 1, and `GAME.BIN` one in drive 0. */
function splitDrive(text: string): Record<string, unknown> {
  const [, drive = 0, name = text] = /^\s*(\d+)\/(.*)$/s.exec(text) ?? [];
  return { drive, name };
}

/** The request that a topic names, in any letter case. `otherTopics` only completes the refusal. */
export function findRequest(
  requests: Record<string, Request>,
  topic: unknown,
  otherTopics: readonly string[],
): Request {
  const name = typeof topic === "string" ? topic.trim().toLowerCase() : "";
  const request = Object.hasOwn(requests, name) ? requests[name] : undefined;
  if (!request) throw badInput("topic", topic, `one of ${[...Object.keys(requests), ...otherTopics].join(", ")}`);
  return request;
}
