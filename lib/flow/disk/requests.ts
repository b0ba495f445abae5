import { badInput } from "../../core/errors";
import { readBytes } from "../../core/hex";
import { isBlank, isRecord, readChoice, readInteger, readOnOff, readText } from "../../core/values";
import type { ActivityLog } from "../../disk/activity";
import type { DriveSet } from "../../disk/drive-set";
import type { DiskContents } from "../../disk/filesystems/disk-contents";
import type { DiskWriter } from "../../disk/filesystems/editing/disk-writer";
import { planFormat, type FileToPut } from "../../disk/filesystems/editing/edits";
import { FILE_TYPES, SYSTEMS } from "../../disk/filesystems/editing/file-types";
import { fromDiskText } from "../../disk/filesystems/editing/text";
import type { FileChange } from "../../disk/filesystems/file-changes";
import { createBlankImage } from "../../disk/images/blank-image";
import { DEFAULT_GROWTH_LIMIT } from "../../disk/images/image";
import { SECTOR_BYTES } from "../../disk/images/image-format";
import { localTime } from "../../disk/local-time";
import { nameParts, readDrive, readWantedMount } from "../../disk/mount";

/** Takes a message's payload, and gives the payload of the answer. */
export type Request = (payload: unknown) => unknown;

export interface RequestContext {
  readonly drives: DriveSet;
  readonly log: ActivityLog;
  readonly contents: DiskContents;
  readonly writer: DiskWriter;
  /** Records a request that changes a drive as activity. */
  readonly track: ActivityLog["track"];
  /** The size of a new image when the message gives none. */
  readonly blankSectors: number;
  readonly moreStatus: () => object;
}

/** The input topics of every disk server. */
export function diskRequests({
  drives,
  log,
  contents,
  writer,
  track,
  blankSectors,
  moreStatus,
}: RequestContext): Record<string, Request> {
  const mount = (payload: unknown): Promise<unknown> => {
    const wanted = readWantedMount(payload, drives.driveCount);
    const subject = { op: "mount", drive: wanted.drive, file: wanted.file };
    return track(subject, async () => {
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
      await track<unknown>({ op, drive, file }, () => drives[op](drive));
      return (await drives.infoAsync(drive)) ?? { drive, file };
    };
  const told = (change: FileChange): FileChange => {
    recordFileChange(log, change);
    return change;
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
      const system = isBlank(wanted.format) ? undefined : readChoice("format", wanted.format, SYSTEMS);
      const label = name.replace(/^.*\/|\.[^.]*$/g, "");
      const content = system ? await planFormat(system, sectors, label, localTime()) : undefined;
      const subject = { op: "create", drive: into?.drive, file: name };
      const file = await track(subject, () => createBlankImage(drives.folder, drives.rules, name, bytes, content));
      return into ? mount(into) : { file, bytes };
    },
    status: async () => ({
      folder: drives.folder.path,
      drives: (await drives.listAsync()).map((info) => ({ ...info, ...log.counters(info.drive) })),
      ...log.counters(),
      ...moreStatus(),
    }),
    dir: (payload) => contents.list(readDrive(isRecord(payload) ? payload.drive : payload, drives.driveCount)),
    async get(payload) {
      const { drive, name } = readPlace(payload, drives.driveCount);
      const isText = isRecord(payload) && readFlag("text", payload.text);
      const bytes = await contents.read(drive, name);
      return isText ? fromDiskText((await contents.list(drive)).system, bytes) : bytes;
    },
    async put(payload) {
      if (!isRecord(payload) || payload instanceof Uint8Array) {
        throw badInput("payload", payload, "an object with the drive, the name and the data");
      }
      const { drive, name } = readPlace(payload, drives.driveCount);
      return told(await writer.put(drive, readFileToPut(name, payload)));
    },
    async delete(payload) {
      const { drive, name } = readPlace(payload, drives.driveCount);
      return told(await writer.delete(drive, name));
    },
    files: (payload) => drives.folder.list(isRecord(payload) ? readText("folder", payload.folder ?? "") : ""),
  };
}

/** A file event is activity like any other, so a flow that looks for a `status` other than `ok` passes over it. */
export function recordFileChange(log: ActivityLog, change: FileChange): void {
  log.record({ op: "file", ...change, status: "ok", ms: 0 });
}

function readPlace(payload: unknown, driveCount: number): { drive: number; name: string } {
  const { drive, name } = isRecord(payload) ? payload : splitDrive(readText("file name", payload));
  if (isBlank(name)) throw badInput("file name", undefined, 'a drive and a file on its disk, such as "0/GAME.BIN"');
  return { drive: readDrive(drive, driveCount), name: readText("file name", name).trim() };
}

function readFileToPut(name: string, { data, text, type, replace }: Record<string, unknown>): FileToPut {
  const isBytes = data instanceof Uint8Array || Array.isArray(data);
  if (!isBytes && typeof data !== "string") throw badInput("data", data, "a Buffer or text");
  return {
    name,
    data: isBytes ? readBytes("data", data) : data,
    text: readFlag("text", text),
    type: isBlank(type) ? undefined : readChoice("type", type, FILE_TYPES),
    replace: readFlag("replace", replace),
  };
}

function readFlag(what: string, value: unknown): boolean | undefined {
  return isBlank(value) ? undefined : readOnOff(what, value);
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
