import { show, SignalboxError, toError } from "../core/errors";
import { Emitter, type Subscribable } from "../core/emitter";
import type { StateStore } from "../core/files/state-file";
import { TaskQueue } from "../core/task-queue";
import { every, systemTimers, type Cancel, type Timers } from "../core/timers";
import { createBlankImage } from "./images/blank-image";
import { Drive, type DriveContext, type DriveInfo, type SectorStatus } from "./drive";
import { fileError } from "./file-errors";
import { ServedFolder, type Location } from "./folder";
import { DEFAULT_GROWTH_LIMIT, type ImageRules, type Medium } from "./images/image";
import { MAX_DRIVES, readDrive, readMount, type Mount } from "./mount";
import { Overlay } from "./images/overlay";
import { MountMemory, type RememberedMounts } from "./remembered-mounts";
import { RequestGate } from "./request-gate";
import { hasOverlayFile } from "./images/overlay-file";

/** A write should be safely stored within a second. This leaves half of that second for the flush itself. */
export const FLUSH_AFTER_MS = 500;
export const MAX_WAITING_CHANGES = 512;
const LOOK_FOR_FOLDER_MS = 1000;

/** The options that `configure` can change. */
export interface DriveSettings {
  readonly folder: string;
  /** What is mounted at the start. One that fails stays in its drive as not ready, and is tried again when used. */
  readonly drives?: readonly Mount[];
  /** Mounts that the folder itself lists, asked for as soon as it is there. `drives` wins over them. */
  readonly folderDrives?: (folder: ServedFolder) => readonly Mount[];
  /** Write-protects every disk, and refuses to create or change any file in the folder. */
  readonly readOnly?: boolean;
  /** Asks servers to wait for `flush` before they acknowledge a write. */
  readonly sync?: boolean;
  /** Remembers mounts and ejects made at run time. Editing a drive's entry in `drives` overrules what it remembers. */
  readonly store?: StateStore<RememberedMounts>;
}

export interface DriveSetOptions extends DriveSettings, Partial<ImageRules> {
  readonly driveCount?: number;
  readonly timers?: Timers;
}

/** The drives of one server. Sectors move synchronously; changes of disk queue up and happen between requests. */
export class DriveSet {
  readonly driveCount: number;
  readonly #timers: Timers;
  #context: DriveContext;
  #settings: DriveSettings;
  readonly #gate: RequestGate;
  readonly #queue = new TaskQueue("disk changes", MAX_WAITING_CHANGES);
  readonly #drives = new Map<number, Drive>();
  /** The paths of images that had an overlay when they last left a drive. */
  readonly #leftWithOverlay = new Set<string>();
  readonly #retiring = new Set<Promise<void>>();
  readonly #changed = new Emitter();
  readonly #flushFailed = new Emitter<SignalboxError>();
  #memory: MountMemory;
  #stopLooking: Cancel | undefined;
  #cancelFlush: Cancel | undefined;
  #closing: Promise<void> | undefined;

  constructor(options: DriveSetOptions) {
    const { headers = true, growthLimit = DEFAULT_GROWTH_LIMIT } = options;
    this.#settings = options;
    this.driveCount = options.driveCount ?? MAX_DRIVES;
    this.#timers = options.timers ?? systemTimers;
    this.#gate = new RequestGate(this.#timers);
    this.#context = {
      folder: new ServedFolder(options.folder, options.readOnly),
      rules: { headers, growthLimit },
      timers: this.#timers,
      checkSharing: (mount, path) => this.#checkSharing(mount, path),
      retire: (medium) => this.#retire(medium),
      // Listeners call `list`, which must not run inside the request that noticed the change.
      changed: () => queueMicrotask(() => this.#changed.emit()),
    };
    this.#memory = this.#applySettings();
  }

  get folder(): ServedFolder {
    return this.#context.folder;
  }

  get sync(): boolean {
    return this.#settings.sync ?? false;
  }

  /** After a mount, eject, commit or discard, and when a drive loses or finds its file. */
  get changed(): Subscribable<void> {
    return this.#changed;
  }

  /** Writes that were acknowledged could not be flushed to the medium. */
  get flushFailed(): Subscribable<SignalboxError> {
    return this.#flushFailed;
  }

  /** Fills `into`, whose length (128, 256, 512 or 1024) is the sector size; with zeros on failure. Never throws. */
  read(drive: number, sector: number, into: Uint8Array): SectorStatus {
    const mounted = this.#drives.get(drive);
    if (mounted) return mounted.read(sector, into);
    into.fill(0);
    return "not-ready";
  }

  /** On `ok` the sector is in the file, and will be on the medium within a second. Never throws. */
  write(drive: number, sector: number, data: Uint8Array): SectorStatus {
    const status = this.#drives.get(drive)?.write(sector, data) ?? "not-ready";
    if (status === "ok") this.#cancelFlush ??= this.#timers.after(FLUSH_AFTER_MS, () => this.flushAll());
    return status;
  }

  /** Resolves when the drive's writes are on the medium. Never rejects. */
  async flush(drive: number): Promise<SectorStatus> {
    const mounted = this.#drives.get(drive);
    try {
      await mounted?.medium?.flush();
      return "ok";
    } catch (error) {
      if (mounted) mounted.problem = toError(error);
      this.#flushFailed.emit(toError(error));
      return "write-error";
    }
  }

  /** Starts flushing every drive now. A failure comes through `flushFailed`. */
  flushAll(): void {
    this.#cancelFlush?.();
    this.#cancelFlush = undefined;
    for (const drive of this.#drives.keys()) void this.flush(drive);
  }

  /** From the first byte of a sector request to its `endRequest`, no disk is changed. */
  beginRequest(): void {
    this.#gate.begin();
  }

  endRequest(): void {
    this.#gate.end();
  }

  fileIn(drive: number): string | undefined {
    return this.#drives.get(drive)?.mount.file;
  }

  /** In words, why the drive's last request was not `ok`. */
  explain(drive: number): string {
    return this.#drives.get(drive)?.problem?.message ?? `Drive ${drive} is empty`;
  }

  info(drive: number): DriveInfo | undefined {
    return this.#drives.get(drive)?.info();
  }

  /** The drives that are not empty, in order. */
  list(): DriveInfo[] {
    return Array.from(this.#drives.values(), (drive) => drive.info()).sort((a, b) => a.drive - b.drive);
  }

  /** The drives that hold this file, under any name. */
  holding({ path }: Location): DriveInfo[] {
    return [...this.#drives.values()].filter((drive) => drive.path === path).map((drive) => drive.info());
  }

  /** Whether the image is being tried out. A host knows nothing of overlays, so its mounts must keep them on. */
  usesOverlay(location: Location): boolean {
    const holders = this.holding(location).filter(({ overlay, readOnly }) => overlay || !readOnly);
    if (holders.length > 0) return holders.some(({ overlay }) => overlay);
    return this.#leftWithOverlay.has(location.path) || hasOverlayFile(location);
  }

  /** Takes new settings between two requests. A drive that they do not affect keeps its open file. */
  configure(settings: DriveSettings): Promise<void> {
    return this.#queue.run(async () => {
      await this.#memory.saved;
      await this.#between(() => {
        const folder = new ServedFolder(settings.folder, settings.readOnly);
        if (folder.path !== this.folder.path || folder.readOnly !== this.folder.readOnly) {
          for (const drive of this.#drives.values()) void drive.close();
          this.#drives.clear();
          this.#context = { ...this.#context, folder };
        }
        this.#settings = settings;
        this.#memory = this.#applySettings();
        this.#changed.emit();
        return Promise.resolve();
      });
    });
  }

  /** Replaces what the drive holds. If the new image cannot be served, the old one stays. */
  mount(mount: Mount): Promise<DriveInfo> {
    return this.#change(() => this.#insert(readMount(mount, this.driveCount)));
  }

  /** Flushes and closes the image, and tells what it was. An overlay's changes wait for the next mount. */
  eject(drive: number): Promise<DriveInfo | undefined> {
    return this.#change(async () => {
      const info = this.info(readDrive(drive, this.driveCount));
      if (info) await this.#swap(drive, undefined);
      return info;
    });
  }

  /** Makes an unformatted image of zeros, and returns its name. It never replaces a file. */
  create(file: string, bytes = 0): Promise<string> {
    return createBlankImage(this.folder, this.#context.rules, file, bytes);
  }

  /** Moves the changes in the drive's overlay into its image. The overlay stays on, and empty. */
  commit(drive: number): Promise<void> {
    return this.#settleOverlay(drive, "commit");
  }

  /** Forgets the changes in the drive's overlay. */
  discard(drive: number): Promise<void> {
    return this.#settleOverlay(drive, "discard");
  }

  /** Resolves when every write is on the medium and every file is closed. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  #applySettings(): MountMemory {
    const settings = this.#settings;
    this.#stopLooking?.();
    if (this.folder.exists()) return this.#mountAll(settings);
    this.#stopLooking = every(this.#timers, LOOK_FOR_FOLDER_MS, () => {
      if (!this.folder.exists()) return;
      this.#stopLooking?.();
      if (settings.folderDrives) this.#memory = this.#mountAll(settings);
      this.#changed.emit();
    });
    // Leave the store alone until the folder's own list can be read, or its changes would be dropped as overruled.
    return this.#mountAll(settings.folderDrives ? { drives: settings.drives } : settings);
  }

  /** Makes the drives hold what the settings and the remembered changes say. */
  #mountAll({ drives = [], folderDrives, store }: Omit<DriveSettings, "folder">): MountMemory {
    const configured = [...(folderDrives?.(this.folder) ?? []), ...drives];
    const memory = new MountMemory(
      this.folder.path,
      configured.map((mount) => readMount(mount, this.driveCount)),
      store,
    );
    const wanted = memory.mounts();
    for (const [number, drive] of this.#drives) {
      const isWanted = wanted.some((mount) => mount.drive === number && drive.holds(mount));
      if (isWanted && drive.medium) continue;
      this.#drives.delete(number);
      void drive.close();
    }
    for (const mount of wanted) {
      if (mount.drive >= this.driveCount || this.#drives.has(mount.drive)) continue;
      this.#drives.set(mount.drive, new Drive(mount, this.#context));
    }
    return memory;
  }

  async #close(): Promise<void> {
    this.#stopLooking?.();
    this.#queue.failWaiting(closedError());
    // Let `close` set `#closing` first, so that a change waiting at the gate is refused.
    await Promise.resolve();
    this.#gate.open();
    await this.#queue.run(() => undefined);
    this.#cancelFlush?.();
    for (const drive of this.#drives.values()) void drive.close();
    this.#drives.clear();
    await Promise.all([...this.#retiring, this.#memory.saved]);
  }

  #change<R>(action: () => Promise<R>): Promise<R> {
    return this.#queue.run(() => this.#between(action));
  }

  #between<R>(action: () => Promise<R>): Promise<R> {
    const unlessClosed = async (): Promise<R> => {
      if (this.#closing) throw closedError();
      return action();
    };
    return this.#gate.between(unlessClosed);
  }

  async #insert(mount: Required<Mount>): Promise<DriveInfo> {
    const drive = new Drive(mount, this.#context);
    if (drive.problem) throw drive.problem;
    const info = drive.info();
    await this.#swap(mount.drive, drive);
    return info;
  }

  /** Writing straight to an image would change it under another drive's overlay. */
  #checkSharing(mount: Required<Mount>, path: string): void {
    for (const { mount: other, path: otherPath } of this.#drives.values()) {
      if (otherPath !== path || other.drive === mount.drive || other.overlay === mount.overlay) continue;
      if ((mount.overlay ? other : mount).readOnly) continue;
      const how = other.overlay ? "with" : "without";
      throw new SignalboxError(
        "refused",
        `${show(mount.file)} is in drive ${other.drive} ${how} an overlay: mount it the same way, or eject it there`,
      );
    }
  }

  async #swap(number: number, drive: Drive | undefined): Promise<void> {
    const old = this.#drives.get(number);
    if (old?.path && old.mount.overlay) this.#leftWithOverlay.add(old.path);
    if (drive?.path && !drive.mount.readOnly) this.#leftWithOverlay.delete(drive.path);
    if (drive) this.#drives.set(number, drive);
    else this.#drives.delete(number);
    await Promise.all([old?.close(), this.#memory.note(number, drive?.mount)]);
    this.#changed.emit();
  }

  #settleOverlay(drive: number, action: "commit" | "discard"): Promise<void> {
    return this.#change(async () => {
      const info = this.info(readDrive(drive, this.driveCount));
      const medium = this.#drives.get(drive)?.medium;
      if (!info?.ready) throw new SignalboxError("not-found", this.explain(drive));
      if (!(medium instanceof Overlay))
        throw new SignalboxError("refused", `Drive ${drive} has no overlay to ${action}`);
      this.folder.checkWritable();
      await medium[action]().catch((error: unknown) => {
        throw fileError(`${action} the changes to`, info.file, error);
      });
      this.#changed.emit();
    });
  }

  #retire(medium: Medium): Promise<void> {
    const closed = medium.close().catch((error: unknown) => this.#flushFailed.emit(toError(error)));
    this.#retiring.add(closed);
    return closed.finally(() => this.#retiring.delete(closed));
  }
}

function closedError(): SignalboxError {
  return new SignalboxError("closed", "The drives are closed");
}
