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
      const holder = this.#drives.holding(this.#drives.folder.find(file)).find(({ drive }) => drive > 0);
      return (subject.drive = (holder ?? (await this.#insert({ drive: this.#highestFree(), file }))).drive);
    };
    return this.#log.track(subject, mount).catch(() => 0);
  }

  /** A second mount must not be a way round the first one's write protection or overlay. */
  #insert(mount: Mount): Promise<DriveInfo> {
    const location = this.#drives.folder.find(mount.file);
    const others = this.#drives.holding(location);
    const readOnly = others.length > 0 && others.every((other) => other.readOnly);
    return this.#drives.mount({ readOnly, overlay: this.#drives.usesOverlay(location), ...mount });
  }

  #highestFree(): number {
    for (let drive = this.#drives.driveCount - 1; drive > 0; drive--) if (!this.#drives.fileIn(drive)) return drive;
    throw new SignalboxError("limit", "No drive is free for a named object: eject some");
  }
}
