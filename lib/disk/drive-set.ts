import { Emitter, type Subscribable } from "../core/emitter";
import { SignalboxError, toError } from "../core/errors";
import { TaskQueue } from "../core/task-queue";
import { systemTimers, type Cancel, type Timers } from "../core/timers";
import { changesWaitError, Drive } from "./drive";
import type { DriveContext, DriveInfo, SectorOperation, SectorResult, SectorStatus, SectorTransfer } from "./drive";
import { keepingChanges, listedByFolder, marksReadOnly, readFolder } from "./drive-settings";
import type { DriveSetOptions, DriveSettings } from "./drive-settings";
import { LANES, Limit, runBlocking, runAsync, type FileWork } from "./file-work";
import { ServedFolder, type Location } from "./folder";
import { createBlankImage } from "./images/blank-image";
import { DEFAULT_GROWTH_LIMIT, type ImageRules, type Medium } from "./images/image";
import { isDiskImage } from "./images/offered-images";
import { Overlay } from "./overlay/overlay";
import { hasOverlayFile } from "./overlay/overlay-file";
import { MAX_DRIVES, readDrive, readMount, readWantedMount, type Mount } from "./mount";
import { MountMemory, storeInMemory } from "./remembered-mounts";
import { RequestGate } from "./request-gate";
import { allServers, findConflict, type HeldDrive } from "./sharing";

export type { DriveSetOptions, DriveSettings };

/** A write should be safely stored within a second. This leaves half of that second for the flush itself. */
const FLUSH_AFTER_MS = 500;
const MAX_WAITING_CHANGES = 512;
const LOOK_FOR_FOLDER_MS = 1000;

/**
 * The drives of one server. Changes of disk queue up, and take effect between requests. The calls that return no
 * promise hold up the whole process while the disk works, so servers and nodes use their `Async` twins.
 */
export class DriveSet {
  readonly driveCount: number;
  /** @internal Runs before each change of disk, which waits for the promise that it may give. */
  beforeChange: (() => Promise<unknown> | undefined) | undefined;
  readonly #timers: Timers;
  readonly #gate: RequestGate;
  readonly #changes = new TaskQueue("disk changes", MAX_WAITING_CHANGES);
  /** Asynchronous sector requests run one at a time, in order. */
  readonly #requests = new Limit(1);
  readonly #drives = new Map<number, Drive>();
  /** The paths of images that had an overlay when they last left a drive. */
  readonly #leftWithOverlay = new Set<string>();
  readonly #retiring = new Set<Promise<void>>();
  readonly #changed = new Emitter();
  readonly #transferred = new Emitter<SectorTransfer>();
  readonly #flushFailed = new Emitter<SignalboxError>();
  readonly #defaultStore = storeInMemory();
  #context: DriveContext;
  #settings: DriveSettings;
  #memory: MountMemory;
  #starting: Promise<void> | undefined;
  #stopLooking: Cancel | undefined;
  #cancelFlush: Cancel | undefined;
  #closing: Promise<void> | undefined;

  constructor(options: DriveSetOptions) {
    const { headers = true, growthLimit = DEFAULT_GROWTH_LIMIT } = options;
    this.driveCount = options.driveCount ?? MAX_DRIVES;
    this.#settings = options;
    this.#timers = options.timers ?? systemTimers;
    this.#gate = new RequestGate(this.#timers);
    this.#context = {
      folder: new ServedFolder(options.folder, options.readOnly),
      rules: { headers, growthLimit },
      timers: this.#timers,
      findConflict: (mount, path) => findConflict(this.#drives, mount, path),
      retire: (medium) => this.#retire(medium),
      // Listeners call `list`, which must not run inside the request that noticed the change.
      changed: () => queueMicrotask(() => this.#changed.emit()),
    };
    this.#memory = new MountMemory(this.folder.path, this.#readMounts(options.drives));
    allServers.add(this.#drives);
    if (!options.background) {
      runBlocking(this.#start());
      return;
    }
    this.#starting = this.#changes
      .run(() => runAsync(this.#start()))
      .catch((error: unknown) => this.#flushFailed.emit(toError(error)))
      .then(() => {
        this.#starting = undefined;
        this.#changed.emit();
      });
  }

  get folder(): ServedFolder {
    return this.#context.folder;
  }

  /** @internal */
  get rules(): ImageRules {
    return this.#context.rules;
  }

  get sync(): boolean {
    return this.#settings.sync ?? false;
  }

  /** After a mount, eject, commit or discard, and when a drive loses or finds its file. */
  get changed(): Subscribable<void> {
    return this.#changed;
  }

  /** @internal Each sector that was read or written, before its request is answered. Listeners must be quick. */
  get transferred(): Subscribable<SectorTransfer> {
    return this.#transferred;
  }

  /** Writes that were acknowledged could not be flushed to the medium. */
  get flushFailed(): Subscribable<SignalboxError> {
    return this.#flushFailed;
  }

  /** Fills `into`, whose length (128, 256, 512 or 1024) is the sector size; with zeros on failure. Never throws. */
  read(drive: number, sector: number, into: Uint8Array): SectorStatus {
    return runBlocking(this.#transfer("read", drive, sector, into));
  }

  /** On `ok` the sector is in the file, and will be on the medium within a second. Never throws. */
  write(drive: number, sector: number, data: Uint8Array): SectorStatus {
    return runBlocking(this.#transfer("write", drive, sector, data));
  }

  /** Like `read`. No disk is changed until it ends. */
  readAsync(drive: number, sector: number, into: Uint8Array): Promise<SectorResult> {
    return this.#request("read", drive, sector, into);
  }

  /** Like `write`. No disk is changed until it ends, and `data` must not be either. */
  writeAsync(drive: number, sector: number, data: Uint8Array): Promise<SectorResult> {
    return this.#request("write", drive, sector, data);
  }

  /** @internal Reads any bytes of a disk as the computer sees them, overlay included. No sector request waits for this. */
  async peek(drive: number, offset: number, into: Uint8Array): Promise<void> {
    await this.#starting;
    const mounted = this.#drives.get(drive);
    if (!mounted) throw new SignalboxError("not-found", this.explain(drive));
    await runAsync(mounted.peek(offset, into), LANES.browsing);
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

  /** @internal Stands for the disk in a drive. It is another object once the disk was changed, replaced or put back. */
  diskIn(drive: number): unknown {
    const medium = this.#drives.get(drive)?.medium;
    return medium instanceof Overlay ? medium.identity : medium;
  }

  /** In words, why the drive's last request was not `ok`. */
  explain(drive: number): string {
    return this.#drives.get(drive)?.problem?.message ?? `Drive ${drive} is empty`;
  }

  info(drive: number): DriveInfo | undefined {
    const mounted = this.#drives.get(drive);
    return mounted && runBlocking(mounted.inspect());
  }

  async infoAsync(drive: number): Promise<DriveInfo | undefined> {
    await this.#starting;
    const mounted = this.#drives.get(drive);
    return mounted && runAsync(mounted.inspect());
  }

  /** The drives that are not empty, in order. */
  list(): DriveInfo[] {
    return this.#inOrder().map((drive) => runBlocking(drive.inspect()));
  }

  async listAsync(): Promise<DriveInfo[]> {
    await this.#starting;
    for (;;) {
      const drives = this.#inOrder();
      const list: DriveInfo[] = [];
      for (const drive of drives) list.push(await runAsync(drive.inspect()));
      // Start again if a disk was changed meanwhile, or its drive would be listed as not ready.
      if (drives.every((drive) => this.#drives.get(drive.mount.drive) === drive)) return list;
    }
  }

  /** @internal Like `list`, or `holding` if given a file, but from memory: a file deleted since its last use is not noticed. */
  snapshot(location?: Location): DriveInfo[] {
    return this.#inOrder(location).map((drive) => drive.snapshot());
  }

  /** The drives that hold this file, under any name. */
  holding(location: Location): DriveInfo[] {
    return this.#inOrder(location).map((drive) => runBlocking(drive.inspect()));
  }

  /** @internal The mounts that the settings and the folder's own list ask for, whatever the drives hold now. */
  configured(): Required<Mount>[] {
    return this.#memory.configured();
  }

  /** Whether the image is being tried out. A host knows nothing of overlays, so its mounts must keep them on. */
  usesOverlay(location: Location): boolean {
    return runBlocking(this.#usesOverlay(location));
  }

  /** @internal */
  usesOverlayAsync(location: Location): Promise<boolean> {
    return runAsync(this.#usesOverlay(location));
  }

  /** @internal Whether the settings or the folder's own list mark the file read-only. A host must not get round that. */
  async isMarkedReadOnly(location: Location): Promise<boolean> {
    const listed = await runAsync(listedByFolder(this.#settings, this.folder));
    return runAsync(marksReadOnly([...listed, ...this.#readMounts(this.#settings.drives)], this.folder, location));
  }

  /** @internal Whether a file in the folder is a disk image that can be offered for mounting. Never rejects. */
  isDiskImage(file: string): Promise<boolean> {
    return runAsync(isDiskImage(this.folder, this.#context.rules, file), LANES.browsing);
  }

  /** @internal Takes new settings between two requests. A drive that they do not affect keeps its open file. */
  configure(settings: DriveSettings): Promise<void> {
    return this.#change(() => this.#configure(settings));
  }

  /** Replaces what the drive holds. If the new image cannot be served, the old one stays. */
  mount(mount: Mount): Promise<DriveInfo> {
    return this.#change(async () => {
      const wanted = readWantedMount(mount, this.driveCount);
      const readOnly = wanted.readOnly ?? (await runAsync(this.#folderMarksReadOnly(wanted.file)));
      return this.#insert({ ...wanted, readOnly });
    });
  }

  /** Flushes and closes the image, and tells what it was. An overlay's changes wait for the next mount. */
  eject(drive: number): Promise<DriveInfo | undefined> {
    return this.#change(() => this.#eject(readDrive(drive, this.driveCount)));
  }

  /** @internal Puts back what the settings ask for in this drive, which may be nothing. */
  restore(drive: number): Promise<void> {
    return this.#change(async () => {
      const number = readDrive(drive, this.driveCount);
      const mount = this.configured().find((row) => row.drive === number);
      await (mount ? this.#insert(keepingChanges(mount), mount) : this.#eject(number));
    });
  }

  /** Makes an unformatted image of zeros, and returns its name. It never replaces a file. */
  create(file: string, bytes = 0): Promise<string> {
    return createBlankImage(this.folder, this.#context.rules, file, bytes);
  }

  /** @internal Lends out a drive. No disk is changed until the work ends. */
  hold<R>(number: number, work: (held: HeldDrive) => Promise<R>): Promise<R> {
    const pauseRequests: HeldDrive["pauseRequests"] = (action) => this.#between(() => this.#requests.run(action));
    return this.#change(() =>
      work({ drive: this.#find(number), drives: this.#drives, rules: this.rules, pauseRequests }),
    );
  }

  /** Moves the changes in the drive's overlay into its image. The overlay stays on, and empty. */
  commit(drive: number): Promise<void> {
    return this.#change(() => this.#settleOverlay(drive, "commit"));
  }

  /** Forgets the changes in the drive's overlay. */
  discard(drive: number): Promise<void> {
    return this.#change(() => this.#settleOverlay(drive, "discard"));
  }

  /** Resolves when every write is on the medium and every file is closed. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #request(op: SectorOperation, drive: number, sector: number, bytes: Uint8Array): Promise<SectorResult> {
    this.#gate.begin();
    try {
      return await this.#requests.run(async () => {
        if (this.#starting) await this.#starting;
        let status = await runAsync(this.#transfer(op, drive, sector, bytes));
        if (op === "write" && status === "ok" && this.sync) status = await this.flush(drive);
        const file = this.fileIn(drive);
        return status === "ok" ? { status, file } : { status, file, error: this.explain(drive) };
      });
    } finally {
      this.#gate.end();
    }
  }

  *#transfer(op: SectorOperation, drive: number, sector: number, data: Uint8Array): FileWork<SectorStatus> {
    const mounted = this.#drives.get(drive);
    const status = mounted ? yield* mounted.transfer(op, sector, data) : "not-ready";
    if (status !== "ok") {
      if (op === "read") data.fill(0);
      return status;
    }
    if (op === "write") this.#cancelFlush ??= this.#timers.after(FLUSH_AFTER_MS, () => this.flushAll());
    this.#transferred.emit({ drive, op, offset: sector * data.length, data, medium: mounted?.medium });
    return status;
  }

  #inOrder(location?: Location): Drive[] {
    const drives = [...this.#drives.values()].filter(({ path }) => !location || path === location.path);
    return drives.sort((a, b) => a.mount.drive - b.mount.drive);
  }

  #readMounts(mounts: readonly Mount[] = []): Required<Mount>[] {
    return mounts.map((mount) => readMount(mount, this.driveCount));
  }

  *#usesOverlay(location: Location): FileWork<boolean> {
    const holders = this.snapshot(location).filter(({ overlay, readOnly }) => overlay || !readOnly);
    if (holders.length > 0) return holders.some(({ overlay }) => overlay);
    return this.#leftWithOverlay.has(location.path) || (yield* hasOverlayFile(location));
  }

  *#folderMarksReadOnly(file: string): FileWork<boolean> {
    if (!this.#settings.folderDrives) return false;
    const location = yield* this.folder.finding(file);
    return yield* marksReadOnly(yield* listedByFolder(this.#settings, this.folder), this.folder, location);
  }

  *#start(): FileWork<void> {
    this.#apply(this.#settings, this.folder, yield* readFolder(this.#settings, this.folder));
    yield* this.#openAll();
  }

  async #configure(settings: DriveSettings): Promise<void> {
    const folder = new ServedFolder(settings.folder, settings.readOnly);
    const listed = await runAsync(readFolder(settings, folder));
    await this.#memory.saved;
    await this.#between(() => this.#apply(settings, folder, listed));
    await runAsync(this.#openAll());
    this.#changed.emit();
  }

  /** Makes the drives hold what the settings and the remembered changes say. No `listed` means no folder yet. */
  #apply(settings: DriveSettings, folder: ServedFolder, listed: readonly Mount[] | undefined): void {
    const configured = this.#readMounts([...(listed ?? []), ...(settings.drives ?? [])]);
    // Leave the store alone until the folder's own list can be read, or its changes would be dropped as overruled.
    const store = !listed && settings.folderDrives ? undefined : (settings.store ?? this.#defaultStore);
    const isSameFolder = folder.path === this.folder.path && folder.readOnly === this.folder.readOnly;
    if (!isSameFolder) this.#context = { ...this.#context, folder };
    this.#settings = settings;
    this.#memory = new MountMemory(folder.path, configured, store);
    const wanted = this.#memory.mounts().filter(({ drive }) => drive < this.driveCount);
    for (const [number, drive] of this.#drives) {
      if (isSameFolder && wanted.some((mount) => drive.holds(mount) && mount.drive === number)) continue;
      this.#drives.delete(number);
      void drive.remove();
    }
    for (const mount of wanted) {
      if (!this.#drives.has(mount.drive))
        this.#drives.set(mount.drive, new Drive(keepingChanges(mount), this.#context));
    }
    this.#stopLooking?.();
    if (!listed) this.#lookForFolder();
  }

  *#openAll(): FileWork<void> {
    for (const drive of this.#drives.values()) yield* drive.open();
  }

  #lookForFolder(): void {
    const look = async (): Promise<void> => {
      if (await this.folder.existsAsync()) await this.#change(() => this.#configure(this.#settings));
      else this.#lookForFolder();
    };
    this.#stopLooking?.();
    if (this.#closing) return;
    this.#stopLooking = this.#timers.after(LOOK_FOR_FOLDER_MS, () => void look().catch(() => this.#lookForFolder()));
  }

  async #close(): Promise<void> {
    this.#stopLooking?.();
    this.#changes.failWaiting(closedError());
    // Let `close` set `#closing` first, so that a change waiting at the gate is refused.
    await Promise.resolve();
    this.#gate.stayOpen();
    await this.#changes.run(() => undefined);
    await this.#requests.run(() => {
      this.#cancelFlush?.();
      for (const drive of this.#drives.values()) void drive.remove();
      this.#drives.clear();
      allServers.delete(this.#drives);
      return Promise.all([...this.#retiring, this.#memory.saved]);
    });
  }

  #change<R>(action: () => Promise<R>): Promise<R> {
    if (this.#closing) return Promise.reject(closedError());
    return this.#changes.run(() => this.beforeChange?.()?.then(action) ?? action());
  }

  /** The action must make its change before it first waits, since the next request may begin then. */
  #between<R>(action: () => R | Promise<R>): Promise<R> {
    return this.#gate.between(async () => {
      if (this.#closing) throw closedError();
      return action();
    });
  }

  /** The file is opened first, so that the computer is served from the old disk for as long as that takes. */
  async #insert(wanted: Mount, remembered?: Required<Mount>): Promise<DriveInfo> {
    const drive = new Drive(wanted, this.#context);
    await runAsync(drive.open());
    const { mount, path = "", problem } = drive;
    if (problem) throw problem;
    try {
      await this.#between(() => {
        // The computer may have made the overlay's first change while the image was being opened without it.
        if (!mount.overlay && !mount.readOnly && Overlay.isOpenWithChanges(path)) throw changesWaitError(mount.file);
        const conflict = findConflict(this.#drives, mount, path);
        if (conflict) throw conflict;
        return this.#swap(mount.drive, drive, remembered ?? mount);
      });
      return drive.snapshot();
    } catch (error) {
      await drive.remove();
      if (toError(error).reason !== "changes-wait" || wanted.overlay === false) throw error;
      return this.#insert({ ...wanted, overlay: true }, remembered);
    }
  }

  #eject(number: number): Promise<DriveInfo | undefined> {
    return this.#between(async () => {
      const info = this.#drives.get(number)?.snapshot();
      if (info) await this.#swap(number);
      return info;
    });
  }

  async #swap(number: number, drive?: Drive, remembered?: Required<Mount>): Promise<void> {
    const old = this.#drives.get(number);
    if (old?.path && old.mount.overlay) this.#leftWithOverlay.add(old.path);
    if (drive?.path && !drive.mount.readOnly) this.#leftWithOverlay.delete(drive.path);
    if (drive) this.#drives.set(number, drive);
    else this.#drives.delete(number);
    await Promise.all([old?.remove(), this.#memory.note(number, remembered)]);
    this.#changed.emit();
  }

  async #settleOverlay(number: number, action: "commit" | "discard"): Promise<void> {
    const drive = this.#find(readDrive(number, this.driveCount));
    await runAsync(drive.inspect());
    await this.#between(() => drive.settleOverlay(action));
    this.#changed.emit();
  }

  #find(number: number): Drive {
    const drive = this.#drives.get(number);
    if (!drive) throw new SignalboxError("not-found", this.explain(number));
    return drive;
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
