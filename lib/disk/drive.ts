import { show, SignalboxError, toError } from "../core/errors";
import type { Timers } from "../core/timers";
import { fileError } from "./file-errors";
import type { ServedFolder } from "./folder";
import { Image, type ImageRules, type Medium } from "./images/image";
import type { ImageFormat } from "./images/image-format";
import { sameMount } from "./remembered-mounts";
import type { Mount } from "./mount";
import { isOutdated } from "./images/open-file";
import { Overlay } from "./images/overlay";
import { refuseOverlayFile } from "./images/overlay-file";

/**
 * Checking that the file still exists costs more than moving a sector, so only the first 8 sectors in each 20 ms are
 * checked. At a serial line's pace that is every sector. In a faster burst, a deletion is noticed up to 20 ms late.
 */
const BURST_WINDOW_MS = 20;
const CHECKS_PER_WINDOW = 8;

/** How a sector request ended. Each protocol has its own code for each. */
export type SectorStatus = "ok" | "not-ready" | "write-protected" | "read-error" | "write-error";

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
}

export interface DriveContext {
  readonly folder: ServedFolder;
  readonly rules: ImageRules;
  readonly timers: Timers;
  /** Throws if another drive's use of the file at `path` rules this mount out. */
  checkSharing(mount: Required<Mount>, path: string): void;
  /** Flushes and closes a medium that the drive has done with. */
  retire(medium: Medium): Promise<void>;
  /** The drive lost its file, or found it. */
  changed(): void;
}

/** One mount. While its file is missing it looks again at each request, so a rebuilt image is simply picked up. */
export class Drive {
  /** Why the last request failed, or why the file is not open. */
  problem: SignalboxError | undefined;
  mount: Required<Mount>;
  medium: Medium | undefined;
  /** The real path, once the file has been opened. */
  path: string | undefined;
  /** The mount as it was asked for. `mount` has the file's name as the folder spells it. */
  readonly #requested: Required<Mount>;
  readonly #context: DriveContext;
  #windowEnd = -Infinity;
  #sectorsInWindow = 0;

  constructor(mount: Required<Mount>, context: DriveContext) {
    this.mount = this.#requested = mount;
    this.#context = context;
    this.#open();
  }

  holds(mount: Required<Mount>): boolean {
    return sameMount(mount, this.#requested) || sameMount(mount, this.mount);
  }

  read(sector: number, into: Uint8Array): SectorStatus {
    const status = this.#transfer("read", sector, into);
    if (status !== "ok") into.fill(0);
    return status;
  }

  write(sector: number, data: Uint8Array): SectorStatus {
    return this.#transfer("write", sector, data);
  }

  info(): DriveInfo {
    // If the file was replaced, the first look closes it and the second opens the new one.
    let bytes = this.#size();
    bytes ??= this.#size();
    const medium = this.medium;
    if (!medium || bytes === undefined) {
      return { ...this.mount, ready: false, error: this.problem?.message, bytes: 0, changedBytes: 0 };
    }
    return {
      ...this.mount,
      readOnly: this.#isProtected(medium),
      ready: true,
      format: medium.layout.format,
      bytes,
      changedBytes: medium instanceof Overlay ? medium.changedBytes : 0,
    };
  }

  async close(): Promise<void> {
    const medium = this.medium;
    this.medium = undefined;
    if (medium) await this.#context.retire(medium);
  }

  #transfer(op: "read" | "write", sector: number, bytes: Uint8Array, mayRetry = true): SectorStatus {
    const medium = this.medium ?? this.#reopen();
    if (!medium) return this.path === undefined ? "not-ready" : `${op}-error`;
    try {
      if (this.#isCheckDue()) medium.size();
      if (op === "write" && this.#isProtected(medium)) {
        this.problem = new SignalboxError("refused", `${show(this.mount.file)} is write-protected`);
        return "write-protected";
      }
      if (op === "read") medium.read(bytes, sector * bytes.length);
      else medium.write(bytes, sector * bytes.length);
      return "ok";
    } catch (error) {
      this.#failed(op, error);
      return mayRetry && !this.medium ? this.#transfer(op, sector, bytes, false) : `${op}-error`;
    }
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

  #size(): number | undefined {
    try {
      return (this.medium ?? this.#reopen())?.size();
    } catch (error) {
      this.#failed("read", error);
      return undefined;
    }
  }

  #failed(op: string, error: unknown): void {
    this.problem = fileError(op, this.mount.file, error);
    if (!isOutdated(this.problem)) return;
    void this.close();
    this.#context.changed();
  }

  #reopen(): Medium | undefined {
    this.#open();
    if (this.medium) this.#context.changed();
    return this.medium;
  }

  #open(): void {
    const { folder, rules } = this.#context;
    try {
      const location = folder.find(this.mount.file);
      refuseOverlayFile(location);
      this.#context.checkSharing(this.mount, location.path);
      const { overlay, readOnly } = this.mount;
      this.medium = overlay ? Overlay.open(location, rules) : new Image(location, rules, readOnly || folder.readOnly);
      this.mount = { ...this.mount, file: location.name };
      this.path = location.path;
      this.problem = undefined;
    } catch (error) {
      const problem = toError(error);
      // Keep an earlier "was deleted while in use", which tells the user more than "there is no such file".
      if (problem.code !== "not-found" || this.problem?.reason !== "deleted") this.problem = problem;
    }
  }
}
