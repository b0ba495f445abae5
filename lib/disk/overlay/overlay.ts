import { createHash } from "node:crypto";
import { show, SignalboxError } from "../../core/errors";
import { inTurn, Limit, runAsync, type FileWork } from "../file-work";
import type { Location } from "../folder";
import { Image, type ImageRules, type Medium } from "../images/image";
import type { ImageLayout } from "../images/image-format";
import { BLOCK_BYTES, FINGERPRINT_BYTES, hasOverlayFile, OverlayFile } from "./overlay-file";
import { isForeignOverlay, isStaleOverlay } from "./overlay-file";

/** Enough to tell two disks apart: all of a floppy, or the allocation map and root directory of a hard disk. */
const FINGERPRINTED_BYTES = 1024 * 1024;
const HASHED_PER_READ = 64 * 1024;
/** A commit copies this many records at a time, and the computer's requests are served in between. */
const RECORDS_PER_TURN = 64;

/** Open overlays, by the image's real path. Two drives with one image must share one index of its overlay file. */
const inUse = new Map<string, Overlay>();

/** An image whose writes go to an overlay file. Even a write-protected image can be tried out this way. */
export class Overlay implements Medium {
  readonly layout: ImageLayout;
  readonly writable = true;
  readonly #path: string;
  readonly #image: Image;
  readonly #changes: OverlayFile;
  /** Reads, writes and the steps of a commit take turns, since each makes several file calls. */
  readonly #turns = new Limit(1);
  /** Stands for the disk as the computer knows it. It is another object after a discard. */
  identity = {};
  #users = 0;
  #writesDone = 0;
  #isWriting = false;
  #committing = false;

  private constructor(path: string, image: Image, changes: OverlayFile) {
    this.layout = image.layout;
    this.#path = path;
    this.#image = image;
    this.#changes = changes;
  }

  /** Each `open` needs its own `close`. */
  static *open(location: Location, rules: ImageRules): FileWork<Overlay> {
    const shared = inUse.get(location.path);
    const isShared = shared !== undefined && (yield* shared.#isCurrent());
    const overlay = isShared ? shared : yield* Overlay.#load(location, rules);
    if (inUse.get(location.path) !== shared) {
      // Another drive opened or closed this overlay meanwhile.
      if (!isShared) overlay.#closeFiles().catch(() => undefined);
      return yield* Overlay.open(location, rules);
    }
    inUse.set(location.path, overlay);
    overlay.#users++;
    return overlay;
  }

  /** `waiting` changes can still be committed. Writing to the image itself would make them `stale`. */
  static *findChanges(location: Location, rules: ImageRules): FileWork<"none" | "waiting" | "stale"> {
    if (!(yield* hasOverlayFile(location))) return "none";
    try {
      const overlay = yield* Overlay.open(location, rules);
      const { changedBytes } = overlay;
      overlay.close().catch(() => undefined);
      return changedBytes > 0 ? "waiting" : "none";
    } catch (error) {
      if (isForeignOverlay(error)) return isStaleOverlay(error) ? "stale" : "none";
      throw error;
    }
  }

  /** Whether changes wait in an overlay that is in a drive. It answers at once. */
  static isOpenWithChanges(path: string): boolean {
    return (inUse.get(path)?.changedBytes ?? 0) > 0;
  }

  static *#load(location: Location, rules: ImageRules): FileWork<Overlay> {
    const image = yield* Image.open(location, rules, false);
    try {
      return new Overlay(location.path, image, yield* OverlayFile.open(location, () => fingerprint(image)));
    } catch (error) {
      image.drop();
      throw error;
    }
  }

  get changedBytes(): number {
    return this.#changes.changedBytes;
  }

  get size(): number {
    return Math.max(this.#image.size, this.#changes.reach);
  }

  check(): FileWork<void> {
    return inTurn(this.#turns, this.#check());
  }

  read(into: Uint8Array, offset: number): FileWork<void> {
    return inTurn(this.#turns, this.peek(into, offset));
  }

  /** Reads without taking a turn, so that it never holds up the computer. A write under way may be seen in part. */
  *peek(into: Uint8Array, offset: number): FileWork<void> {
    yield* this.#image.read(into, offset);
    yield* this.#changes.patch(into, offset);
  }

  write(data: Uint8Array, offset: number): FileWork<void> {
    return inTurn(this.#turns, this.#write(data, offset));
  }

  /** Copies the changes into the image. The overlay file goes only when they are all on the medium. */
  async commit(): Promise<void> {
    this.#refuseWhileCommitting();
    if (!this.#image.writable) {
      throw new SignalboxError(
        "refused",
        `${show(this.#image.name)} is write-protected, so the changes stay in its overlay`,
      );
    }
    if (this.changedBytes === 0) return;
    // Count the commit as a user, so that the files stay open even if every drive closes the overlay meanwhile.
    this.#users++;
    this.#committing = true;
    try {
      await this.#takeTurn(this.#beginCommit());
      await this.#changes.flush();
      await this.#copyIntoImage();
      await this.#image.flush();
      // Throws if the changes went to a file that has since been deleted or replaced.
      await this.#takeTurn(this.#image.check());
      await this.#takeTurn(this.#changes.remove());
    } finally {
      this.#committing = false;
      await this.close();
    }
  }

  async discard(): Promise<void> {
    this.#refuseWhileCommitting();
    if (this.#changes.commitBegun) {
      const problem = `A commit to ${show(this.#image.name)} was cut short, and a discard would leave it half changed`;
      throw new SignalboxError("refused", `${problem}: commit again`);
    }
    await this.#takeTurn(this.#changes.remove());
    this.identity = {};
  }

  /** Opens a copy of the overlay's file, which lies where the overlay of an image at `location` would. */
  *openCopy(location: Location): FileWork<Pick<Medium, "write" | "close">> {
    const image = this.#image;
    const copy = yield* OverlayFile.open(location, () => fingerprint(image));
    return {
      *write(data, offset) {
        yield* image.checkRoom(offset, offset + data.length);
        yield* copy.write(data, offset);
      },
      close: () => copy.close(),
    };
  }

  async flush(): Promise<void> {
    await Promise.all([this.#changes.flush(), this.#image.flush()]);
  }

  async close(): Promise<void> {
    if (--this.#users > 0) return this.flush();
    if (inUse.get(this.#path) === this) inUse.delete(this.#path);
    await this.#closeFiles();
  }

  async #closeFiles(): Promise<void> {
    await Promise.all([this.#changes.close(), this.#image.close()]);
  }

  #takeTurn(work: FileWork<void>): Promise<void> {
    return runAsync(inTurn(this.#turns, work));
  }

  *#check(): FileWork<void> {
    yield* this.#changes.check();
    yield* this.#image.check();
  }

  *#write(data: Uint8Array, offset: number): FileWork<void> {
    // Only a blocking write, which takes no turn, can get here during another. Both would add the same record.
    if (this.#isWriting) throw new SignalboxError("refused", `${show(this.#image.name)} is being written to`);
    this.#isWriting = true;
    try {
      yield* this.#image.checkRoom(offset, offset + data.length);
      yield* this.#changes.write(data, offset);
      // The computer is served during a commit, which may already have passed this sector.
      if (this.#committing && this.#changes.commitBegun) yield* this.#image.write(data, offset);
    } finally {
      this.#isWriting = false;
      this.#writesDone++;
    }
  }

  *#beginCommit(): FileWork<void> {
    const { reach } = this.#changes;
    yield* this.#image.checkRoom(reach - BLOCK_BYTES, reach);
    yield* this.#changes.beginCommit();
  }

  async #copyIntoImage(): Promise<void> {
    const { reach, recordCount } = this.#changes;
    // The last block goes first, so a commit cut short cannot leave a size that looks like a JVC header.
    await this.#copy(() => this.#copyBlock(reach - BLOCK_BYTES));
    for (let first = 0; first < recordCount; first += RECORDS_PER_TURN)
      await this.#copy(() => this.#copyRecords(first));
  }

  /** Copies again if a blocking write came in meanwhile, since older bytes may have been copied over it. */
  async #copy(work: () => FileWork<void>): Promise<void> {
    await this.#turns.run(async () => {
      for (let seen = -1; seen !== this.#writesDone;) {
        seen = this.#writesDone;
        await runAsync(work());
      }
    });
  }

  *#copyBlock(offset: number): FileWork<void> {
    const block = Buffer.alloc(BLOCK_BYTES);
    yield* this.#changes.patch(block, offset);
    yield* this.#image.write(block, offset);
  }

  *#copyRecords(first: number): FileWork<void> {
    const runs = yield* this.#changes.readRuns(first, RECORDS_PER_TURN);
    for (const { data, offset } of runs) yield* this.#image.write(data, offset);
  }

  /** Whether the image and the overlay file are both still the ones that were opened. */
  *#isCurrent(): FileWork<boolean> {
    try {
      yield* this.check();
      return true;
    } catch {
      return false;
    }
  }

  #refuseWhileCommitting(): void {
    if (this.#committing) throw new SignalboxError("refused", `${show(this.#image.name)} is being committed`);
  }
}

function* fingerprint(image: Image): FileWork<Buffer> {
  yield* image.check();
  const hash = createHash("sha256").update(`${image.size}:`);
  const end = Math.min(image.size, FINGERPRINTED_BYTES);
  for (let offset = 0; offset < end; offset += HASHED_PER_READ) {
    const part = Buffer.alloc(Math.min(HASHED_PER_READ, end - offset));
    yield* image.read(part, offset);
    hash.update(part);
  }
  return hash.digest().subarray(0, FINGERPRINT_BYTES);
}
