/** SD.CFG, the card's list of what to mount at the start: `0:BOOT.DSK`, or `2R:SAFE.DSK` for read-only. */
import { writeAtomically } from "../../core/files/write-atomically";
import { show, SignalboxError, toError } from "../../core/errors";
import { decodeText, splitLines } from "../../core/text";
import { fileError } from "../../disk/file-errors";
import { files, LANES, runBlocking, runAsync, type FileWork } from "../../disk/file-work";
import type { Location, ServedFolder } from "../../disk/folder";
import { OpenFile } from "../../disk/images/open-file";
import { nameParts, readMount, type Mount } from "../../disk/mount";
import { DRIVE_COUNT } from "../protocol";

/** The shield reads the second when its option switch 1 is on. */
export type ConfigName = "SD.CFG" | "SD2.CFG";
const MAX_CONFIG_BYTES = 64 * 1024;
/** Not counting blank lines and comments. A card has only four drives. */
const MAX_CONFIG_LINES = 256;

const BACKUP_NAME = "SD.OLD";
const DRIVE_LINE = /^(\d+)\s*(?:(r)\s*)?:(.*)$/i;

export interface CardConfig {
  readonly mounts: readonly Mount[];
  /** Lines that were skipped, each with its cause. */
  readonly problems: readonly string[];
}

/** Spaces inside a name are dropped, as the shield drops them, unless `exists` knows the name with them. */
export function parseCardConfig(
  content: Uint8Array | string,
  exists: (file: string) => boolean = () => false,
): CardConfig {
  const mounts = new Map<number, { mount: Mount; name: string }>();
  const problems: string[] = [];
  let lines = 0;
  for (const [index, untrimmed] of [...splitLines(decodeText(content))].entries()) {
    const line = untrimmed.trim();
    if (line === "" || line.startsWith("#")) continue;
    if (++lines > MAX_CONFIG_LINES) {
      problems.push(`line ${index + 1} and the rest are skipped: the limit is ${MAX_CONFIG_LINES} lines`);
      break;
    }
    const [, drive, mark, name] = DRIVE_LINE.exec(line) ?? [];
    try {
      if (name === undefined) throw new Error(`${show(line)} is not like 0:FLEX.DSK`);
      if (name === "") continue;
      const file = nameOnCard(name, () => false);
      const mount = readMount({ drive, file, readOnly: mark !== undefined }, DRIVE_COUNT);
      mounts.set(mount.drive, { mount, name });
    } catch (error) {
      problems.push(`line ${index + 1} is skipped: ${toError(error).message}`);
    }
  }
  // Looking for a file may read a whole folder, so it is done only for the last line of each drive.
  const found = Array.from(mounts.values(), ({ mount, name }) => ({ ...mount, file: nameOnCard(name, exists) }));
  return { mounts: found, problems };
}

function nameOnCard(typed: string, exists: (file: string) => boolean): string {
  const bare = typed.replace(/(?<=\S)\s+#.*|"/g, "");
  return nameParts([typed, bare].find(exists) ?? bare.replace(/\s/g, "")).join("/");
}

/** Comments stay, each drive's line is updated or removed, and new drives go at the end. */
export function updateCardConfig(content: Uint8Array | string, mounts: readonly Mount[]): string {
  const text = decodeText(content);
  // The file cannot say "overlay", and read-only is the nearest thing that keeps the image from harm.
  const unwritten = new Map(
    mounts.map(({ drive, file, readOnly, overlay }) => [drive, `${drive}${readOnly || overlay ? "R" : ""}:${file}`]),
  );
  const lines = [...splitLines(text)].flatMap((line) => {
    const drive = Number(DRIVE_LINE.exec(line.trim())?.[1]);
    if (!(drive < DRIVE_COUNT)) return line;
    const updated = unwritten.get(drive) ?? [];
    unwritten.delete(drive);
    return updated;
  });
  const ending = text.includes("\r\n") ? "\r\n" : "\n";
  return [...lines, ...unwritten.values()].map((line) => line + ending).join("");
}

/** Never throws: a card with no such file mounts nothing, and one that cannot be read says why. */
export function loadCardConfig(folder: ServedFolder, name: ConfigName = "SD.CFG"): CardConfig {
  return runBlocking(load(folder, name));
}

/** Like `loadCardConfig`, without holding up the process while the disk works. */
export function loadCardConfigAsync(folder: ServedFolder, name: ConfigName = "SD.CFG"): Promise<CardConfig> {
  return runAsync(load(folder, name));
}

/** The file as it was is kept as SD.OLD. */
export async function saveCardConfig(folder: ServedFolder, name: ConfigName, mounts: readonly Mount[]): Promise<void> {
  const save = (path: string, content: Uint8Array | string): Promise<void> =>
    LANES.serving(() => writeAtomically(path, content));
  try {
    folder.checkWritable();
    const location = await folder.locateAsync(name);
    const old = await runAsync(readContent(location));
    if (location.exists) await save((await folder.locateAsync(BACKUP_NAME)).path, old);
    await save(location.path, updateCardConfig(old, mounts));
  } catch (error) {
    throw fileError("save", name, error);
  }
}

function* load(folder: ServedFolder, name: ConfigName): FileWork<CardConfig> {
  try {
    const content = yield* readContent(yield* folder.locating(name));
    // The parser cannot wait for the disk, so a first reading only collects the names that it would ask about.
    const asked = new Set<string>();
    parseCardConfig(content, (file) => !asked.add(file));
    const existing = new Set<string>();
    for (const file of asked) if (yield* exists(folder, file)) existing.add(file);
    const { mounts, problems } = parseCardConfig(content, (file) => existing.has(file));
    return { mounts, problems: problems.map((problem) => `${name} ${problem}`) };
  } catch (thrown) {
    const error = fileError("read", name, thrown);
    return { mounts: [], problems: error.reason === "no-folder" ? [] : [error.message] };
  }
}

function* exists(folder: ServedFolder, file: string): FileWork<boolean> {
  try {
    return (yield* folder.locating(file)).exists;
  } catch {
    return false;
  }
}

function* readContent(location: Location): FileWork<Uint8Array> {
  if (!location.exists) return new Uint8Array();
  const stats = yield* files.stat(location.path);
  if (!stats.isFile() || stats.size > MAX_CONFIG_BYTES) {
    throw new SignalboxError(
      "bad-file",
      `${show(location.name)} is not a text file of up to ${MAX_CONFIG_BYTES} bytes`,
    );
  }
  const file = yield* OpenFile.open(location, "read");
  try {
    const content = Buffer.alloc(stats.size);
    return content.subarray(0, yield* file.read(content, 0));
  } finally {
    file.drop();
  }
}
