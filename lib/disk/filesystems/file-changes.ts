/** Tells from two readings of a directory what has happened to its files. */
import { sectorsOf, type PlacedFile } from "./volume";

/** What happened to a file inside a disk. */
export interface FileChange {
  readonly change: "created" | "changed" | "renamed" | "deleted";
  readonly drive: number;
  /** The image. */
  readonly file: string;
  /** The file's name, as a listing gives it. */
  readonly inside: string;
  readonly bytes: number;
  /** The name that a renamed file had. */
  readonly from?: string;
  readonly folder?: true;
}

export type Difference = Omit<FileChange, "drive" | "file">;

/** The files that have been told of, by name. */
export type KnownFiles = ReadonlyMap<string, PlacedFile>;

export interface Writes {
  /** When each sector was last written, since the files were known. */
  readonly times: ReadonlyMap<number, number>;
  /** A file that was written after this time is taken to be unfinished. */
  readonly busySince: number;
}

/** An unfinished file stays as it was known, so that one long save makes one change. */
export function compareFiles(
  known: KnownFiles,
  files: readonly PlacedFile[],
  writes: Writes,
): { differences: Difference[]; known: KnownFiles } {
  const names = new Set(files.map(({ file }) => file.name));
  const gone = new Map([...known].filter(([name]) => !names.has(name)).map(([, old]) => [identity(old), old]));
  const renamed = new Set<PlacedFile>();
  const nowKnown = new Map<string, PlacedFile>();
  const differences: Difference[] = [];
  for (const placed of files) {
    const { name, damaged, folder } = placed.file;
    if (nowKnown.has(name)) continue;
    const old = known.get(name);
    const writtenAt = lastWrite(placed, writes);
    // Disk BASIC enters a file in the directory before its table says where the file lies.
    const isUnfinished = damaged ?? (!folder && writtenAt > writes.busySince);
    const kept = isUnfinished ? old : placed;
    if (kept) nowKnown.set(name, kept);
    if (isUnfinished) continue;
    const isWritten = writtenAt > -Infinity;
    const former = old || isWritten ? undefined : gone.get(identity(placed));
    if (former) {
      renamed.add(former);
      // The files in a renamed folder keep their own names.
      if (lastPart(former.file.name) !== lastPart(name) || former.entry.sector !== placed.entry.sector) {
        differences.push({ ...difference("renamed", placed), from: former.file.name });
      }
    } else if (!old) differences.push(difference("created", placed));
    else if (!folder && (isWritten || identity(old) !== identity(placed))) {
      differences.push(difference("changed", placed));
    }
  }
  const deleted = [...known].filter(([name, old]) => !names.has(name) && !renamed.has(old));
  return { differences: [...deleted.map(([, old]) => difference("deleted", old)), ...differences], known: nowKnown };
}

/** What a file keeps when it is renamed. */
function identity({ file, descriptor, runs }: PlacedFile): string {
  return `${descriptor} ${runs[0]?.first} ${file.folder ?? file.bytes}`;
}

/** An empty file of OS-9 has only its descriptor to go by. */
function lastWrite(placed: PlacedFile, { times }: Writes): number {
  let last = placed.file.bytes === 0 ? (times.get(placed.descriptor ?? -1) ?? -Infinity) : -Infinity;
  if (times.size > 0) for (const sector of sectorsOf(placed)) last = Math.max(last, times.get(sector) ?? -Infinity);
  return last;
}

function lastPart(name: string): string {
  return name.slice(name.lastIndexOf("/") + 1);
}

function difference(change: FileChange["change"], { file }: PlacedFile): Difference {
  return { change, inside: file.name, bytes: file.bytes, ...(file.folder && { folder: true }) };
}
