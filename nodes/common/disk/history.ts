import { Emitter } from "../../../lib/core/emitter";
import type { Timers } from "../../../lib/core/timers";
import type { Activity, ActivityLog } from "../../../lib/disk/activity";
import type { FileChange } from "../../../lib/disk/filesystems/file-changes";

export const KEPT_ACTIVITIES = 8;
export const KEPT_FILE_CHANGES = 6;
export const KEPT_ERRORS = 4;
const CHART_SECONDS = 60;
/** Like requests with no longer a pause between them count as one run. */
const RUN_PAUSE_MS = 3000;
/** A drive's lamp stays lit this long after a sector. */
const LAMP_MS = 700;

/** Housekeeping that a computer repeats all the time. It would push everything else off the list. */
const ROUTINE = new Set(["getstat", "setstat", "ping", "leds", "timer", "drive-status", "read-bytes", "write-bytes"]);
/** These put another disk in a drive, or change the one in it. */
const DISK_CHANGES = new Set(["mount", "eject", "commit", "discard"]);
/**
 * Requests that show that a computer is there. Noise on a line can look like a one-byte request such as `reset`, and a
 * `mount` may come from a flow.
 */
const SIGNS_OF_LIFE = new Set([
  "read",
  "write",
  "dwinit",
  "getstat",
  "setstat",
  "directory",
  "read-file",
  "write-file",
]);

/** A run of like requests, such as the sectors of one file. `sector` is the latest. */
export interface Run extends Pick<Activity, "op" | "drive" | "file" | "inside" | "sector" | "status" | "error"> {
  /** When it began, in milliseconds since 1970. */
  readonly at: number;
  readonly count: number;
}

interface OpenRun {
  readonly at: number;
  count: number;
  latest: Activity;
  latestAt: number;
}

/** The sectors that were moved to and from one disk. */
interface DiskCounts {
  readonly file: string | undefined;
  reads: number;
  writes: number;
}

/** What a disk server has done lately, in a fixed amount of memory however fast the sectors come. */
export class DiskHistory {
  readonly changed = new Emitter();
  /** When a computer was last heard, in milliseconds since 1970. */
  heardAt: number | undefined;
  /** The newest first. They have a list of their own, since sectors would soon push them off that of the activities. */
  readonly fileChanges: (Run & FileChange)[] = [];
  readonly #timers: Timers;
  readonly #activities: OpenRun[] = [];
  readonly #errors: OpenRun[] = [];
  /** The number of sectors moved in each second. */
  readonly #sectors = new Map<number, number>();
  readonly #driveUsedAt = new Map<number | undefined, number>();
  readonly #driveCounts = new Map<number | undefined, DiskCounts>();
  readonly #diskChanges = new Map<number | undefined, number>();
  #heardOnTimers = -Infinity;

  constructor(log: ActivityLog, timers: Timers) {
    this.#timers = timers;
    log.recorded.on((activity) => this.#add(activity));
  }

  get activities(): Run[] {
    return this.#activities.map(describe);
  }

  get errors(): Run[] {
    return this.#errors.map(describe);
  }

  get quietMs(): number {
    return this.#timers.now() - this.#heardOnTimers;
  }

  /** The sectors moved in each of the last whole seconds, oldest first. */
  get chart(): number[] {
    const first = Math.floor(this.#timers.now() / 1000) - CHART_SECONDS;
    return Array.from({ length: CHART_SECONDS }, (_, index) => this.#sectors.get(first + index) ?? 0);
  }

  /** For when the line has been opened anew, and may lead somewhere else. */
  forgetComputer(): void {
    this.heardAt = undefined;
  }

  /** Goes up with each mount, eject, commit and discard in this drive. */
  diskChanges(drive: number | undefined): number {
    return this.#diskChanges.get(drive) ?? 0;
  }

  isBusy(drive: number): boolean {
    return this.#timers.now() - (this.#driveUsedAt.get(drive) ?? -Infinity) < LAMP_MS;
  }

  /** The counts of the disk that is in a drive now. They start again with another disk, or when the computer is reset. */
  countsOf(drive: number | undefined, file: string | undefined): DiskCounts {
    const counts = this.#driveCounts.get(drive);
    return counts && counts.file === file ? counts : { file, reads: 0, writes: 0 };
  }

  #add(activity: Activity): void {
    const now = this.#timers.now();
    const { op, status, drive, file } = activity;
    if (op === "reset") this.#driveCounts.clear();
    if (SIGNS_OF_LIFE.has(op) && status !== "timeout") {
      this.heardAt = Date.now();
      this.#heardOnTimers = now;
    }
    if (DISK_CHANGES.has(op) && status === "ok") this.#diskChanges.set(drive, this.diskChanges(drive) + 1);
    if (op === "file") {
      this.fileChanges.unshift({ ...(activity as Activity & FileChange), at: Date.now(), count: 1 });
      this.fileChanges.splice(KEPT_FILE_CHANGES);
    } else if (status !== "ok") addToRuns(this.#errors, KEPT_ERRORS, activity, now);
    else if (!ROUTINE.has(op)) addToRuns(this.#activities, KEPT_ACTIVITIES, activity, now);
    if (status === "ok" && (op === "read" || op === "write")) {
      const counts = this.countsOf(drive, file);
      counts[op === "read" ? "reads" : "writes"]++;
      this.#driveCounts.set(drive, counts);
      this.#driveUsedAt.set(drive, now);
      this.#countSector(Math.floor(now / 1000));
    }
    this.changed.emit();
  }

  #countSector(second: number): void {
    const count = this.#sectors.get(second) ?? 0;
    this.#sectors.set(second, count + 1);
    if (count > 0) return;
    for (const old of this.#sectors.keys()) if (old < second - CHART_SECONDS) this.#sectors.delete(old);
  }
}

/**
 * The newest run comes first. A run that goes on keeps its place, so that the lines do not jump about. But no run goes
 * on past a change of its drive's disk, or a disk that was ejected and mounted again would seem to be out.
 */
function addToRuns(runs: OpenRun[], limit: number, activity: Activity, now: number): void {
  const isDiskChange = ({ op, drive, status }: Activity): boolean =>
    DISK_CHANGES.has(op) && status === "ok" && drive === activity.drive;
  const run = runs.find(({ latest }) => areAlike(latest, activity) || isDiskChange(latest));
  if (run && !isDiskChange(run.latest) && now - run.latestAt < RUN_PAUSE_MS) {
    run.count++;
    run.latest = activity;
    run.latestAt = now;
  } else if (runs.unshift({ at: Date.now(), count: 1, latest: activity, latestAt: now }) > limit) {
    runs.pop();
  }
}

function areAlike(a: Activity, b: Activity): boolean {
  return a.op === b.op && a.drive === b.drive && a.file === b.file && a.inside === b.inside && a.status === b.status;
}

function describe({ at, count, latest: { op, drive, file, inside, sector, status, error } }: OpenRun): Run {
  return { at, count, op, drive, file, inside, sector, status, error };
}
