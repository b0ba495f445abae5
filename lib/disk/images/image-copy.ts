/**
 * Changes many sectors at once. They are written to a copy of the image, or of its overlay, which then takes the
 * original's name. So a crash or a power cut at any instant leaves the old disk or the new one.
 */
import { constants } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { show, SignalboxError } from "../../core/errors";
import { files, LANES, runAsync, type FileWork } from "../file-work";
import type { Location } from "../folder";
import { Overlay } from "../overlay/overlay";
import { OVERLAY_SUFFIX } from "../overlay/overlay-file";
import { Image, type ImageRules, type Medium } from "./image";
import { SECTOR_BYTES } from "./image-format";
import { changedError } from "./open-file";

const SECTORS_PER_WRITE = 256;
const { browsing } = LANES;

/** New bytes, by the number of their 256-byte sector. */
export type SectorChanges = ReadonlyMap<number, Buffer>;

export class ImageCopy {
  readonly #medium: Medium;
  /** The copy's place, as that of an image. Its dot hides it, and one left by a crash goes with the next copy. */
  readonly #location: Location;
  readonly #original: string;
  readonly #copy: string;
  #stamp = "";

  private constructor(medium: Medium, name: string, path: string) {
    const suffix = medium instanceof Overlay ? OVERLAY_SUFFIX : "";
    this.#medium = medium;
    this.#location = { name, path: join(dirname(path), `.${basename(path)}.draft`), exists: true };
    this.#original = path + suffix;
    this.#copy = this.#location.path + suffix;
  }

  /** Call it before working out the changes, so that it can tell if another program writes to the disk meanwhile. */
  static async begin(medium: Medium, name: string, path: string): Promise<ImageCopy> {
    const made = new ImageCopy(medium, name, path);
    made.#stamp = await made.#readStamp();
    return made;
  }

  /** Makes the copy with the changes in it, and flushes it. */
  async write(changes: SectorChanges, rules: ImageRules): Promise<void> {
    const medium = this.#medium;
    await this.remove();
    if (this.#stamp !== "") await runAsync(files.copy(this.#original, this.#copy), browsing);
    const openImage = (): Promise<Image> => runAsync(Image.open(this.#location, rules, false), browsing);
    const copy = await (medium instanceof Overlay ? runAsync(medium.openCopy(this.#location), browsing) : openImage());
    await runAsync(writeSectors(copy, changes), browsing).finally(() => copy.close());
    if (medium instanceof Overlay) return;
    // A file that lands in sector 0 could pass for the header of another format.
    const reopened = await openImage();
    await reopened.close();
    if (isDeepStrictEqual(reopened.layout, medium.layout)) return;
    throw new SignalboxError("refused", `That would make ${show(this.#location.name)} look like another format`);
  }

  /** Puts the copy in the original's place. */
  async finish(): Promise<void> {
    if ((await this.#readStamp()) !== this.#stamp) throw changedError(this.#location.name);
    await runAsync(files.rename(this.#copy, this.#original));
    // Until the folder is flushed too, a power cut could bring the old file back. Not every system can do that.
    await runAsync(flushFolder(dirname(this.#original)), LANES.flushing).catch(() => undefined);
  }

  remove(): Promise<void> {
    return runAsync(files.remove(this.#copy), browsing);
  }

  /** It is empty for an overlay that has no file yet. */
  async #readStamp(): Promise<string> {
    const stats = await runAsync(files.lstat(this.#original));
    return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : "";
  }
}

function* flushFolder(path: string): FileWork<void> {
  const folder = yield* files.open(path, constants.O_RDONLY);
  try {
    yield* files.flush(folder);
  } finally {
    yield* files.close(folder);
  }
}

/** Writes neighbouring sectors together. */
export function* writeSectors(target: Pick<Medium, "write">, changes: SectorChanges): FileWork<void> {
  const sorted = [...changes].sort(([a], [b]) => a - b);
  let run: Buffer[] = [];
  for (const [index, [sector, bytes]] of sorted.entries()) {
    run.push(bytes);
    if (sorted[index + 1]?.[0] === sector + 1 && run.length < SECTORS_PER_WRITE) continue;
    yield* target.write(Buffer.concat(run), (sector + 1 - run.length) * SECTOR_BYTES);
    run = [];
  }
}
