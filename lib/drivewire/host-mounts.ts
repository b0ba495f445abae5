import { SignalboxError } from "../core/errors";
import type { ActivityLog } from "../disk/activity";
import type { DriveInfo } from "../disk/drive";
import type { DriveSet } from "../disk/drive-set";
import type { Mount } from "../disk/mount";

/** The changes of disk that a Color Computer asks for. Each is recorded as activity, whether or not it works. */
export class HostMounts {
  readonly #drives: DriveSet;
  readonly #log: ActivityLog;

  constructor(drives: DriveSet, log: ActivityLog) {
    this.#drives = drives;
    this.#log = log;
  }

  mount(mount: Mount): Promise<DriveInfo> {
    return this.#log.track({ op: "mount", drive: mount.drive, file: mount.file }, () => this.#insert(mount));
  }

  eject(drive: number): Promise<DriveInfo | undefined> {
    return this.#log.track({ op: "eject", drive, file: this.#drives.fileIn(drive) }, () => this.#drives.eject(drive));
  }

  create(file: string): Promise<string> {
    return this.#log.track({ op: "create", file }, () => this.#drives.create(file));
  }

  /** Mounts a file by name and returns its drive. The protocol uses 0 for failure, so drive 0 is never chosen. */
  named(file: string, create: boolean): Promise<number> {
    const subject = { op: "mount", drive: undefined as number | undefined, file };
    const mount = async (): Promise<number> => {
      if (create) await this.#drives.create(file);
      const location = await this.#drives.folder.findAsync(file);
      const holder = this.#drives.snapshot(location).find(({ drive }) => drive > 0);
      return (subject.drive = (holder ?? (await this.#insert({ drive: this.#highestFree(), file }))).drive);
    };
    return this.#log.track(subject, mount).catch(() => 0);
  }

  /** Mounting a disk again must not be a way round its write protection or its overlay. */
  async #insert(mount: Mount): Promise<DriveInfo> {
    const drives = this.#drives;
    const location = await drives.folder.findAsync(mount.file);
    const others = drives.snapshot(location);
    const readOnly =
      others.length > 0 ? others.every((other) => other.readOnly) : await drives.isMarkedReadOnly(location);
    const overlay = (await drives.usesOverlayAsync(location)) || undefined;
    return drives.mount({ readOnly, overlay, ...mount });
  }

  #highestFree(): number {
    for (let drive = this.#drives.driveCount - 1; drive > 0; drive--) if (!this.#drives.fileIn(drive)) return drive;
    throw new SignalboxError("limit", "No drive is free for a named object: eject some");
  }
}
