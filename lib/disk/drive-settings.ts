import type { StateStore } from "../core/files/state-file";
import type { Timers } from "../core/timers";
import { awaiting, type FileWork } from "./file-work";
import type { Location, ServedFolder } from "./folder";
import type { ImageRules } from "./images/image";
import type { Mount } from "./mount";
import type { RememberedMounts } from "./remembered-mounts";

/** The options that `configure` can change. */
export interface DriveSettings {
  readonly folder: string;
  /** What is mounted at the start. One that fails stays in its drive as not ready, and is tried again when used. */
  readonly drives?: readonly Mount[];
  /**
   * Mounts that the folder itself lists. `drives` wins over them. It is asked once the folder is there, and at each
   * mount for its read-only marks. It may give a promise only with `background`.
   */
  readonly folderDrives?: (folder: ServedFolder) => readonly Mount[] | Promise<readonly Mount[]>;
  /** Write-protects every disk, and refuses to create or change any file in the folder. */
  readonly readOnly?: boolean;
  /** `writeAsync` then also waits for `flush`, so servers acknowledge only what is on the medium. */
  readonly sync?: boolean;
  /** Remembers mounts and ejects made at run time. Editing a drive's entry in `drives` overrules what it remembers. */
  readonly store?: StateStore<RememberedMounts>;
}

export interface DriveSetOptions extends DriveSettings, Partial<ImageRules> {
  readonly driveCount?: number;
  /** The constructor touches no disk. The asynchronous calls wait until the disks have been mounted. */
  readonly background?: boolean;
  readonly timers?: Timers;
}

export function* listedByFolder({ folderDrives }: DriveSettings, folder: ServedFolder): FileWork<readonly Mount[]> {
  return yield* awaiting(folderDrives?.(folder) ?? []);
}

/** Whether one of these mounts marks the file read-only, under any of its names. */
export function* marksReadOnly(mounts: readonly Mount[], folder: ServedFolder, { path }: Location): FileWork<boolean> {
  for (const { file, readOnly } of mounts) {
    try {
      if (readOnly && (yield* folder.locating(file)).path === path) return true;
    } catch {
      // A name that leads to no file marks none.
    }
  }
  return false;
}

/** The mounts that the folder lists, or nothing if the folder is not there. */
export function* readFolder(settings: DriveSettings, folder: ServedFolder): FileWork<readonly Mount[] | undefined> {
  return (yield* folder.checkingExists()) ? yield* listedByFolder(settings, folder) : undefined;
}

/** Nobody is there to answer a refusal at the start, so a writable row with no overlay keeps one that has changes. */
export function keepingChanges(mount: Required<Mount>): Mount {
  return mount.overlay || mount.readOnly ? mount : { ...mount, overlay: undefined };
}
