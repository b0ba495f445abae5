import { show, SignalboxError, toError } from "../../../lib/core/errors";
import type { Activity, ActivityLog } from "../../../lib/disk/activity";
import type { DriveSet } from "../../../lib/disk/drive-set";
import type { FlowNode } from "../flow-node";

/** Faults of the image or its medium. An empty or write-protected drive is the computer's own business. */
const FAULTS = new Set(["read-error", "write-error"]);

/** Tells the flow, the status line and the log what a disk server does. */
export class DiskReporter {
  readonly #node: FlowNode;
  readonly #drives: DriveSet;
  /** The last fault logged for each drive, since a host that retries would repeat it without end. */
  readonly #logged = new Map<number | undefined, string>();
  #driveProblem: SignalboxError | undefined;
  #noFolder: SignalboxError | undefined;
  #warning: SignalboxError | undefined;
  #latest: Activity | undefined;
  #checksBegun = 0;

  constructor(node: FlowNode, drives: DriveSet, log: ActivityLog, summary: boolean) {
    this.#node = node;
    this.#drives = drives;
    const stopReporting = log.recorded.on((activity) => {
      const isSector = activity.op === "read" || activity.op === "write";
      if (!(summary && isSector && activity.status === "ok") && node.isWired()) {
        this.#send(activity);
      }
      if (activity.error !== undefined && FAULTS.has(activity.status)) this.#logOnce(activity.drive, activity.error);
      // Keep the last disk operation in the status, rather than replace it with a ping or a time request.
      if (activity.drive === undefined && activity.status === "ok" && this.#latest?.drive !== undefined) return;
      this.#latest = activity;
      this.#show();
    });
    node.onClose(stopReporting);
    if (summary) node.onClose(log.summarise((payload) => this.#send(payload)));
    node.onClose(drives.flushFailed.on((error) => this.#logOnce(undefined, error.message)));
    node.onClose(drives.changed.on(() => void this.#checkDrives()));
  }

  /** A lasting problem with the line or the folder. Each drive tells its own. */
  get warning(): string | undefined {
    return (this.#warning ?? this.#noFolder)?.message;
  }

  /** A problem that stays in the status until it is taken back with `undefined`. */
  setWarning(warning: SignalboxError | undefined): void {
    this.#warning = warning;
    this.#show();
  }

  #send(activity: Activity): void {
    this.#node.send({ topic: activity.op, payload: { ...activity, time: new Date().toISOString() } });
  }

  /** Shows and logs a folder or an image that cannot be served. */
  async #checkDrives(): Promise<void> {
    const check = ++this.#checksBegun;
    // A file that was replaced is opened again by this, and is then no problem.
    await this.#drives.listAsync();
    const noFolder = await this.#drives.folder.rootAsync().then(() => undefined, toError);
    if (check !== this.#checksBegun || this.#node.closing.aborted) return;
    const hadProblem = this.#driveProblem !== undefined;
    this.#driveProblem = this.#noFolder = noFolder;
    if (noFolder) this.#logOnce(undefined, noFolder.message);
    for (const { drive, file, error, staleOverlay } of noFolder ? [] : this.#drives.snapshot()) {
      if (staleOverlay && error === undefined) {
        this.#node.warnOnce(`Drive ${drive}: ${show(file)} has changed under the changes in its overlay: discard them`);
      }
      if (error === undefined) this.#logged.delete(drive);
      else this.#logOnce(drive, error);
      if (error !== undefined) this.#driveProblem ??= new SignalboxError("io", `Drive ${drive}: ${error}`);
    }
    if (hadProblem || this.#driveProblem) this.#show();
  }

  #logOnce(drive: number | undefined, message: string): void {
    if (this.#logged.get(drive) === message) return;
    this.#logged.set(drive, message);
    this.#node.error(new SignalboxError("io", drive === undefined ? message : `Drive ${drive}: ${message}`));
  }

  #show(): void {
    const standing = this.#warning ?? this.#driveProblem;
    const latest = this.#latest;
    if (standing) this.#node.showProblem(standing);
    else if (!latest || latest.status === "ok") this.#node.show(latest && this.#describe);
    else this.#node.showProblem(new SignalboxError("io", latest.error ?? `${this.#describe()}: ${latest.status}`));
  }

  readonly #describe = (): string => {
    const { op = "", drive, sector } = this.#latest ?? {};
    if (drive === undefined) return op;
    return sector === undefined
      ? this.#node.text("disk.status.drive", { op, drive })
      : this.#node.text("disk.status.sector", { op, drive, sector });
  };
}
