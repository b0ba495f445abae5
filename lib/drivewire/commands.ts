/** The command lines that a fresh virtual channel accepts, as NitrOS-9's `dw` program sends them. */
import { badInput, SignalboxError, toError, type ErrorCode } from "../core/errors";
import { readOnOff } from "../core/values";
import type { ActivityLog } from "../disk/activity";
import type { DriveInfo } from "../disk/drive";
import type { DriveSet } from "../disk/drive-set";
import { readDrive } from "../disk/mount";
import type { HostMounts } from "./host-mounts";

export interface CommandContext {
  readonly drives: DriveSet;
  readonly log: ActivityLog;
  readonly mounts: HostMounts;
}

/** Takes the rest of the line, and gives the lines to show. */
type Command = (context: CommandContext, rest: string) => string[] | Promise<string[]>;

/** `null` is a DriveWire 4 command that this server lacks. Listing it makes abbreviations match as they do there. */
interface Menu {
  readonly [word: string]: Menu | Command | null;
}

const DW: Menu = {
  disk: { show, insert, eject, create, reload: flush, write: flush, set, dos: null },
  server: { status, dir, list: null, print: null, show: null, help: null, turbo: null },
  config: null,
  log: null,
  port: null,
  net: null,
  midi: null,
};

const FAILURES_BY_REASON: Readonly<Record<string, number>> = {
  "bad-drive": 101,
  "drive-empty": 102,
  unimplemented: 204,
};
const FAILURES_BY_CODE: Partial<Record<ErrorCode, number>> = {
  "bad-input": 10,
  refused: 103,
  "bad-file": 104,
  unsupported: 104,
  "not-found": 203,
};
const IO_FAILURE = 202;
/** The `dw` program reads the status line into 256 bytes, and does not check. */
const STATUS_LINE_LENGTH = 240;

/** The whole reply: a status line, and the lines to show. Never fails. */
export async function answerCommand(context: CommandContext, line: string): Promise<Buffer> {
  try {
    const [program, rest] = firstWord(line);
    if (program.toLowerCase() !== "dw") throw notImplemented("this server gives no access to the network");
    return reply("OK command successful", await run(DW, "dw", context, rest));
  } catch (thrown) {
    const { code, reason = "", message } = toError(thrown);
    const number = FAILURES_BY_REASON[reason] ?? FAILURES_BY_CODE[code] ?? IO_FAILURE;
    return reply(`FAIL ${String(number).padStart(3, "0")} ${message}`, []);
  }
}

function reply(status: string, lines: readonly string[]): Buffer {
  const plain = (text: string): string => text.replace(/[^ -~]/gu, "?");
  const body = lines.map((line) => `${plain(line)}\r\n`).join("");
  return Buffer.from(`${plain(status).slice(0, STATUS_LINE_LENGTH)}\n\r${body}`, "latin1");
}

function run(menu: Menu, path: string, context: CommandContext, line: string): string[] | Promise<string[]> {
  const [word, rest] = firstWord(line);
  const offered = Object.keys(menu).filter((name) => menu[name]);
  if (word === "") return [`${path} commands: ${offered.join(", ")}`];
  const [name, ...others] = Object.keys(menu).filter((candidate) => candidate.startsWith(word.toLowerCase()));
  if (name === undefined || others.length > 0) throw badInput(`${path} command`, word, `one of ${offered.join(", ")}`);
  const entry = menu[name];
  if (!entry) throw notImplemented(`${path} ${name}`);
  return typeof entry === "function" ? entry(context, rest) : run(entry, `${path} ${name}`, context, rest);
}

function firstWord(line: string): [word: string, rest: string] {
  const [word = ""] = line.trim().split(/\s/, 1);
  return [word, line.trim().slice(word.length).trim()];
}

function notImplemented(detail: string): SignalboxError {
  return new SignalboxError("unsupported", `not implemented: ${detail}`, { reason: "unimplemented" });
}

function driveNumber(word: string): number {
  try {
    return readDrive(word);
  } catch (error) {
    throw word === "" ? error : new SignalboxError("bad-input", toError(error).message, { reason: "bad-drive" });
  }
}

async function mounted(drives: DriveSet, word: string): Promise<DriveInfo> {
  const drive = driveNumber(word);
  const info = await drives.infoAsync(drive);
  if (!info) throw new SignalboxError("not-found", `Drive ${drive} is empty`, { reason: "drive-empty" });
  return info;
}

function unquoted(name: string): string {
  return name.replace(/^"(.*)"$/, "$1");
}

function describe({ drive, file, readOnly, overlay, ready }: DriveInfo): string {
  const notes = [readOnly && "write-protected", overlay && "overlay", !ready && "not ready"].filter(Boolean);
  return `${String(drive).padStart(3)}  ${file}${notes.length > 0 ? ` (${notes.join(", ")})` : ""}`;
}

function counts(log: ActivityLog, drive?: number): string {
  const { reads, writes, errors, retries } = log.counters(drive);
  return `${reads} reads, ${writes} writes, ${errors} errors, ${retries} retries`;
}

async function show({ drives, log }: CommandContext, rest: string): Promise<string[]> {
  if (rest === "") {
    const all = await drives.listAsync();
    return all.length > 0 ? all.map(describe) : ["All drives are empty"];
  }
  const info = await mounted(drives, rest);
  return [describe(info), info.error ?? `${info.format ?? ""} image, ${info.bytes} bytes`, counts(log, info.drive)];
}

async function insert({ mounts }: CommandContext, rest: string): Promise<string[]> {
  const [drive, file] = firstWord(rest);
  return [describe(await mounts.mount({ drive: driveNumber(drive), file: unquoted(file) }))];
}

async function eject({ drives, mounts }: CommandContext, rest: string): Promise<string[]> {
  const chosen = rest.toLowerCase() === "all" ? drives.snapshot() : [await mounted(drives, rest)];
  for (const { drive } of chosen) await mounts.eject(drive);
  return chosen.map(({ drive, file }) => `Ejected ${file} from drive ${drive}`);
}

async function create({ drives, mounts }: CommandContext, rest: string): Promise<string[]> {
  const [word, name] = firstWord(rest);
  const drive = driveNumber(word);
  if (drives.fileIn(drive)) throw new SignalboxError("refused", `Drive ${drive} is in use: eject it first`);
  return [
    describe(await mounts.mount({ drive, file: await mounts.create(unquoted(name) || (await unusedName(drives))) })),
  ];
}

async function unusedName(drives: DriveSet): Promise<string> {
  let number = 1;
  while ((await drives.folder.locateAsync(`blank${number}.dsk`)).exists) number++;
  return `blank${number}.dsk`;
}

/** DriveWire 4 works on a copy in memory, which these commands load and save. Here the file itself is the disk. */
async function flush({ drives }: CommandContext, rest: string): Promise<string[]> {
  const [word, copy] = firstWord(rest);
  if (copy !== "") throw notImplemented("writing a disk to another file");
  const chosen = word.toLowerCase() === "all" ? drives.snapshot() : [await mounted(drives, word)];
  for (const { drive } of chosen) {
    if ((await drives.flush(drive)) !== "ok") throw new SignalboxError("io", drives.explain(drive));
  }
  return chosen.map(({ drive }) => `Drive ${drive} is up to date`);
}

async function set({ drives, mounts }: CommandContext, rest: string): Promise<string[]> {
  const [word, setting] = firstWord(rest);
  const { drive, file, overlay } = await mounted(drives, word);
  const [name, value] = firstWord(setting);
  if (name.toLowerCase() !== "writeprotect") throw notImplemented("any setting but writeprotect");
  return [describe(await mounts.mount({ drive, file, overlay, readOnly: readOnOff("writeprotect", value) }))];
}

function status({ drives, log }: CommandContext): string[] {
  return ["Signalbox DriveWire server", `Disks mounted: ${drives.snapshot().length}`, counts(log)];
}

async function dir({ drives }: CommandContext, rest: string): Promise<string[]> {
  const entries = await drives.folder.list(unquoted(rest));
  return entries.map(({ name, isFolder, bytes }) => `${String(isFolder ? "folder" : bytes).padStart(10)}  ${name}`);
}
