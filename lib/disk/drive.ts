import { show, SignalboxError } from "../core/errors";
import type { Timers } from "../core/timers";
import { fileError } from "./file-errors";
import { files, runAsync, type FileWork } from "./file-work";
import type { Location, ServedFolder } from "./folder";
import { Image, type ImageRules, type Medium } from "./images/image";
import type { ImageFormat } from "./images/image-format";
import { sameMount } from "./remembered-mounts";
import type { Mount } from "./mount";
import { isOutdated } from "./images/open-file";
import { Overlay } from "./overlay/overlay";
import { isStaleOverlay, OVERLAY_SUFFIX, refuseOverlayFile } from "./overlay/overlay-file";

/**
 * Checking that the file still exists costs more than moving a sector, so only the first 8 sectors in each 20 ms are
 * checked. At a serial line's pace that is every sector. In a faster burst, a deletion is noticed up to 20 ms late.
 */
const BURST_WINDOW_MS = 20;
const CHECKS_PER_WINDOW = 8;

export type SectorOperation = "read" | "write";

/** How a sector request ended. Each protocol has its own code for each. */
export type SectorStatus = "ok" | "not-ready" | "write-protected" | "read-error" | "write-error";

/** How an asynchronous sector request ended. */
export interface SectorResult {
  readonly status: SectorStatus;
  /** What the drive held. */
  readonly file: string | undefined;
  /** The cause in words, when `status` is not `ok`. */
  readonly error?: string;
}

/** A sector that was read or written. `data` is valid only during the call. */
export interface SectorTransfer {
  readonly drive: number;
  readonly op: SectorOperation;
  /** Bytes from sector 0. */
  readonly offset: number;
  readonly data: Uint8Array;
  /** Stands for the disk. It is another object once the disk was changed, or its file replaced. */
  readonly medium: unknown;
}

export interface DriveInfo extends Required<Mount> {
  /** Asked for, or forced by the file's permissions or its header. */
  readonly readOnly: boolean;
  /** False while the file is missing or cannot be served; `error` then says why. */
  readonly ready: boolean;
  readonly error?: string;
  readonly format?: ImageFormat;
  /** Bytes of sector data. */
  readonly bytes: number;
  /** Bytes waiting in the overlay. */
  readonly changedBytes: number;
  /** Changes wait in an overlay, but the image has changed under them. They can only be discarded. */
  readonly staleOverlay?: true;
}

export interface DriveContext {
  readonly folder: ServedFolder;
  readonly rules: ImageRules;
  readonly timers: Timers;
  /** The error, if another drive's use of the file at `path` rules this mount out. */
  findConflict(mount: Required<Mount>, path: string): SignalboxError | undefined;
  /** Flushes and closes a medium that the drive has done with. */
  retire(medium: Medium): Promise<void>;
  /** The drive lost its file, or found it. */
  changed(): void;
}

/** One mount. While its file is missing it looks again at each request, so a rebuilt image is simply picked up. */
export class Drive {
  /** Why the last request failed, or why the file is not open. */
  problem: SignalboxError | undefined;
  /** What is in force: the name as the folder spells it, and the overlay on if changes were found waiting. */
  mount: Required<Mount>;
  medium: Medium | undefined;
  /** The real path, once the file has been opened. */
  path: string | undefined;
  readonly #wanted: Mount;
  readonly #context: DriveContext;
  #isRemoved = false;
  #foundStaleOverlay = false;
  #windowEnd = -Infinity;
  #sectorsInWindow = 0;

  /** It touches no file until it is opened or used. */
  constructor(wanted: Mount, context: DriveContext) {
    this.mount = this.#asWanted(wanted);
    this.#wanted = wanted;
    this.#context = context;
  }

  holds(mount: Required<Mount>): boolean {
    return sameMount(mount, this.#asWanted(this.#wanted)) || sameMount(mount, this.mount);
  }

  /** A failure is left in `problem`. */
  *open(): FileWork<void> {
    if (this.medium || this.#isRemoved) return;
    try {
      const location = yield* this.#context.folder.finding(this.mount.file);
      this.#adopt(location, yield* this.#openMedium(location));
    } catch (error) {
      const problem = fileError("open", this.mount.file, error);
      // Keep an earlier "was deleted while in use", which tells the user more than "there is no such file".
      if (problem.code !== "not-found" || this.problem?.reason !== "deleted") this.problem = problem;
    }
  }

  /** Moves one sector, whose size is the length of `bytes`. Never throws. */
  *transfer(op: SectorOperation, sector: number, bytes: Uint8Array, mayRetry = true): FileWork<SectorStatus> {
    const medium = this.medium ?? (yield* this.#reopen());
    if (!medium) return this.path === undefined ? "not-ready" : `${op}-error`;
    try {
      if (this.#isCheckDue()) yield* medium.check();
      if (op === "write" && this.#isProtected(medium)) {
        this.problem = new SignalboxError("refused", `${show(this.mount.file)} is write-protected`);
        return "write-protected";
      }
      yield* medium[op](bytes, sector * bytes.length);
      return "ok";
    } catch (error) {
      this.#failed(op, medium, error);
      return mayRetry && this.medium !== medium ? yield* this.transfer(op, sector, bytes, false) : `${op}-error`;
    }
  }

  /** Reads any part of the disk for someone other than the computer. A failure throws, and leaves the drive alone. */
  *peek(offset: number, into: Uint8Array): FileWork<void> {
    const { medium } = this;
    if (!medium) throw this.problem ?? new SignalboxError("not-found", `Drive ${this.mount.drive} is not ready`);
    try {
      yield* medium instanceof Overlay ? medium.peek(into, offset) : medium.read(into, offset);
    } catch (error) {
      throw fileError("read", this.mount.file, error);
    }
  }

  /** Looks at the file, and then describes the drive. */
  *inspect(): FileWork<DriveInfo> {
    // If the file was replaced, the first look closes it and the second opens the new one.
    const isWell = (yield* this.#look()) || (this.path !== undefined && (yield* this.#look()));
    return isWell ? this.snapshot() : this.#notReady();
  }

  /** Describes the drive as it was last seen. */
  snapshot(): DriveInfo {
    const { medium } = this;
    if (!medium) return this.#notReady();
    return {
      ...this.mount,
      readOnly: this.#isProtected(medium),
      ready: true,
      format: medium.layout.format,
      bytes: medium.size,
      changedBytes: medium instanceof Overlay ? medium.changedBytes : 0,
      ...(this.#foundStaleOverlay && { staleOverlay: true }),
    };
  }

  /** Call it after `inspect`, which finds out what there is to settle. */
  async settleOverlay(action: "commit" | "discard"): Promise<void> {
    const { medium } = this;
    const { drive, file, error, staleOverlay } = this.snapshot();
    const isStale = staleOverlay === true && action === "discard";
    if (!medium && !isStale) throw new SignalboxError("not-found", error ?? `Drive ${drive} is not ready`);
    if (!(medium instanceof Overlay) && !isStale) {
      throw new SignalboxError("refused", `Drive ${drive} has no overlay to ${action}`);
    }
    this.#context.folder.checkWritable();
    const settling = medium instanceof Overlay ? medium[action]() : runAsync(this.#discardStaleOverlay());
    await settling.catch((cause: unknown) => {
      throw fileError(`${action} the changes to`, file, cause);
    });
  }

  /** Closes the file until the drive is next used or looked at. */
  async release(): Promise<void> {
    const { medium } = this;
    this.medium = undefined;
    if (medium) await this.#context.retire(medium);
  }

  /** Closes the file for good. */
  remove(): Promise<void> {
    this.#isRemoved = true;
    return this.release();
  }

  #asWanted({ drive, file, readOnly = false, overlay = false }: Mount): Required<Mount> {
    return { drive, file, readOnly, overlay };
  }

  *#openMedium(location: Location): FileWork<Medium> {
    const { rules, folder } = this.#context;
    const { readOnly, overlay } = this.mount;
    const isRefused = this.#wanted.overlay === false;
    refuseOverlayFile(location);
    if (overlay) return yield* Overlay.open(location, rules);
    const changes = isRefused && readOnly ? "none" : yield* Overlay.findChanges(location, rules);
    this.#foundStaleOverlay = changes === "stale";
    if (changes !== "waiting") return yield* Image.open(location, rules, readOnly || folder.readOnly);
    if (isRefused) throw changesWaitError(location.name);
    return yield* Overlay.open(location, rules);
  }

  #adopt({ name, path }: Location, medium: Medium): void {
    const mount = { ...this.mount, file: name, overlay: medium instanceof Overlay };
    const conflict = this.#context.findConflict(mount, path);
    // Something else may have opened the file, or emptied the drive, while this was opening it.
    if (conflict || this.medium || this.#isRemoved) void this.#context.retire(medium);
    else [this.medium, this.mount, this.path, this.problem] = [medium, mount, path, undefined];
    if (conflict) throw conflict;
  }

  /** Deletes the overlay's file if it is stale, and leaves any other alone. */
  *#discardStaleOverlay(): FileWork<void> {
    const { folder, rules } = this.#context;
    const location = yield* folder.finding(this.mount.file);
    if ((yield* Overlay.findChanges(location, rules)) === "stale") yield* files.remove(location.path + OVERLAY_SUFFIX);
    this.#foundStaleOverlay = false;
    yield* this.open();
  }

  *#reopen(): FileWork<Medium | undefined> {
    yield* this.open();
    if (this.medium) this.#context.changed();
    return this.medium;
  }

  *#look(): FileWork<boolean> {
    const medium = this.medium ?? (yield* this.#reopen());
    if (!medium) return false;
    try {
      yield* medium.check();
      return true;
    } catch (error) {
      this.#failed("read", medium, error);
      return false;
    }
  }

  #notReady(): DriveInfo {
    const stale = isStaleOverlay(this.problem) && { staleOverlay: true as const };
    return { ...this.mount, ready: false, error: this.problem?.message, bytes: 0, changedBytes: 0, ...stale };
  }

  #isProtected(medium: Medium): boolean {
    return this.mount.readOnly || this.#context.folder.readOnly || !medium.writable;
  }

  #isCheckDue(): boolean {
    const now = this.#context.timers.now();
    if (now >= this.#windowEnd) {
      this.#windowEnd = now + BURST_WINDOW_MS;
      this.#sectorsInWindow = 0;
    }
    return this.#sectorsInWindow++ < CHECKS_PER_WINDOW;
  }

  #failed(op: SectorOperation, medium: Medium, error: unknown): void {
    if (this.medium !== medium) return;
    this.problem = fileError(op, this.mount.file, error);
    if (!isOutdated(this.problem)) return;
    void this.release();
    this.#context.changed();
  }
}

export function changesWaitError(file: string): SignalboxError {
  const advice = "commit or discard them first, or mount it with the overlay or read-only";
  return new SignalboxError("refused", `${show(file)} has changes waiting in its overlay: ${advice}`, {
    reason: "changes-wait",
  });
}
