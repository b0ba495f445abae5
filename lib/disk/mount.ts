/** What goes in a drive, as people and flows supply it. The editor runs this file too. */
import { badInput, SignalboxError } from "../core/errors";
import { fromJson, isBlank, isRecord, readInteger, readOnOff, readText } from "../core/values";

export const MAX_DRIVES = 256;
const MAX_NAME_LENGTH = 1024;

const A_NAME = 'the name of a file in the served folder, such as "games.dsk"';

export interface Mount {
  readonly drive: number;
  /** A name inside the served folder. */
  readonly file: string;
  /** Left out, it is on if the folder's own list (`SD.CFG`) marks the file read-only. */
  readonly readOnly?: boolean;
  /** Writes go to an overlay file until they are committed or discarded. Left out, it is on while changes wait. */
  readonly overlay?: boolean;
}

export function readDrive(value: unknown, driveCount: number = MAX_DRIVES): number {
  return readInteger("drive", value, { min: 0, max: driveCount - 1 });
}

/** The folders and the file in a name, with either kind of slash. Refuses a name that leaves the served folder. */
export function nameParts(value: unknown): string[] {
  const name = isBlank(value) ? "" : readText("file name", value);
  const parts = name.split(/[\\/]/).filter((part) => part !== "" && part !== ".");
  if (/^(?:[\\/]|[a-z]:)/i.test(name) || parts.includes("..")) {
    const { message } = badInput("file name", name, 'a name inside the served folder, with no ".." and no full path');
    throw new SignalboxError("bad-input", message, { reason: "outside-folder" });
  }
  if (parts.length === 0 || name.length > MAX_NAME_LENGTH || /\p{Cc}/u.test(name)) {
    throw badInput("file name", name, A_NAME);
  }
  return parts;
}

/** The name is not checked until the file is opened, so one bad name in a list disables only its own drive. */
export function readWantedMount(value: unknown, driveCount: number = MAX_DRIVES): Mount {
  if (!isRecord(value)) throw badInput("mount", value, 'an object such as {"drive": 0, "file": "games.dsk"}');
  if (isBlank(value.file)) throw badInput("file name", undefined, A_NAME);
  return {
    drive: readDrive(value.drive, driveCount),
    file: readText("file name", value.file).slice(0, MAX_NAME_LENGTH + 1),
    readOnly: readProtection(value, "readOnly"),
    overlay: readProtection(value, "overlay"),
  };
}

/** Like `readWantedMount`, with `false` for a protection that is not mentioned. */
export function readMount(value: unknown, driveCount: number = MAX_DRIVES): Required<Mount> {
  const { readOnly = false, overlay = false, ...place } = readWantedMount(value, driveCount);
  return { ...place, readOnly, overlay };
}

/** Accepts `readonly` and `read-only` too: ignoring a misspelt one would leave the disk writable. */
function readProtection(mount: Record<string, unknown>, name: string): boolean | undefined {
  const given = Object.entries(mount).filter(
    ([key, value]) => key.replace(/[-_ ]/g, "").toLowerCase() === name.toLowerCase() && !isBlank(value),
  );
  return given.length > 0 ? given.some(([, value]) => readOnOff(name, value)) : undefined;
}

/** A list of mounts, or that list as JSON text from an environment variable. A row with no file is an empty drive. */
export function readMounts(value: unknown, driveCount: number = MAX_DRIVES): Required<Mount>[] {
  const rows = isBlank(value) ? [] : fromJson(value);
  if (!Array.isArray(rows)) throw badInput("drives", value, 'a list such as [{"drive": 0, "file": "games.dsk"}]');
  const mounts = rows.filter((row) => !isRecord(row) || !isBlank(row.file)).map((row) => readMount(row, driveCount));
  const taken = new Set<number>();
  for (const { drive } of mounts) {
    if (taken.has(drive)) throw new SignalboxError("bad-input", `Drive ${drive} is listed twice`);
    taken.add(drive);
  }
  return mounts;
}
