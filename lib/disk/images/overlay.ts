import { createHash } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import { show, SignalboxError } from "../../core/errors";
import type { Location } from "../folder";
import { Image, type ImageRules, type Medium } from "./image";
import type { ImageLayout } from "./image-format";
import { BLOCK_BYTES, FINGERPRINT_BYTES, OverlayFile } from "./overlay-file";

/** Enough to tell two disks apart: all of a floppy, or the allocation map and root directory of a hard disk. */
const FINGERPRINTED_BYTES = 1024 * 1024;
const BLOCKS_PER_TURN = 256;

/** Open overlays, by the image's real path. Two drives with one image must share one index of its overlay file. */
const inUse = new Map<string, Overlay>();

/** An image whose writes go to a overlay file. Even a write-protected image can be tried out this way. */
export class Overlay implements Medium {
  readonly layout: ImageLayout;
  readonly writable = true;
  readonly #path: string;
  readonly #image: Image;
  readonly #changes: OverlayFile;
  #users = 0;
  #committing = false;

  private constructor(location: Location, rules: ImageRules) {
    const image = new Image(location, rules, false);
    try {
      this.#changes = new OverlayFile(location, () => fingerprint(image));
    } catch (error) {
      void image.close();
      throw error;
    }
    this.layout = image.layout;
    this.#path = location.path;
    this.#image = image;
  }

  /** Each `open` needs its own `close`. */
  static open(location: Location, rules: ImageRules): Overlay {
    const shared = inUse.get(location.path);
    const overlay = shared && shared.#isCurrent() ? shared : new Overlay(location, rules);
    inUse.set(location.path, overlay);
    overlay.#users++;
    return overlay;
  }

  get changedBytes(): number {
    return this.#changes.changedBytes;
  }

  size(): number {
    this.#changes.checkExists();
    return Math.max(this.#image.size(), this.#changes.reach);
  }

  read(into: Uint8Array, offset: number): void {
    this.#image.read(into, offset);
    this.#changes.patch(into, offset);
  }

  write(data: Uint8Array, offset: number): void {
    this.#image.checkRoom(offset + data.length);
    this.#changes.write(data, offset);
    // The host is served during a commit, which may already have passed this sector.
    if (this.#committing && this.#changes.commitBegun) this.#image.write(data, offset);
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
    this.#image.checkRoom(this.#changes.reach);
    // Count the commit as a user, so that the files stay open even if every drive closes the overlay meanwhile.
    this.#users++;
    this.#committing = true;
    try {
      await this.#changes.beginCommit();
      await this.#copyIntoImage();
      await this.#changes.remove();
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
    await this.#changes.remove();
  }

  async flush(): Promise<void> {
    await Promise.all([this.#changes.flush(), this.#image.flush()]);
  }

  async close(): Promise<void> {
    if (--this.#users > 0) return this.flush();
    if (inUse.get(this.#path) === this) inUse.delete(this.#path);
    await Promise.all([this.#changes.close(), this.#image.close()]);
  }

  async #copyIntoImage(): Promise<void> {
    const block = Buffer.alloc(BLOCK_BYTES);
    // The last block goes first, so a commit cut short cannot leave a size that looks like a JVC header.
    const offsets = this.#changes.offsets().sort((a, b) => b - a);
    for (const [count, offset] of offsets.entries()) {
      this.#changes.patch(block, offset);
      this.#image.write(block, offset);
      if ((count + 1) % BLOCKS_PER_TURN === 0) await setImmediate();
    }
    await this.#image.flush();
    // Throws if the changes went to a file that has since been deleted or replaced.
    this.#image.size();
  }

  /** Whether the image and the overlay file are both still the ones that were opened. */
  #isCurrent(): boolean {
    try {
      this.size();
      return true;
    } catch {
      return false;
    }
  }

  #refuseWhileCommitting(): void {
    if (this.#committing) throw new SignalboxError("refused", `${show(this.#image.name)} is being committed`);
  }
}

function fingerprint(image: Image): Buffer {
  const size = image.size();
  const start = Buffer.alloc(Math.min(size, FINGERPRINTED_BYTES));
  image.read(start, 0);
  return createHash("sha256").update(`${size}:`).update(start).digest().subarray(0, FINGERPRINT_BYTES);
}
