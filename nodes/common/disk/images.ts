/** The disk images in a server's folder: listing them, and copying them to and from the user's browser. */
import { randomUUID } from "node:crypto";
import { open, rename, rm } from "node:fs/promises";
import { show, SignalboxError } from "../../../lib/core/errors";
import type { DriveSet } from "../../../lib/disk/drive-set";
import { fileError } from "../../../lib/disk/file-errors";
import { LANES, runAsync } from "../../../lib/disk/file-work";
import type { Location } from "../../../lib/disk/folder";
import { hasOverlayFile } from "../../../lib/disk/overlay/overlay-file";
import { MAX_UPLOAD_BYTES } from "./settings";

const CHUNK_BYTES = 256 * 1024;
/** Every file call here takes its turn in this lane, so that a copy never holds up the computer's sectors. */
const { browsing } = LANES;

export interface FolderListing {
  readonly folders: readonly string[];
  readonly images: readonly { readonly name: string; readonly bytes: number }[];
}

export async function listImages(drives: DriveSet, subfolder: string): Promise<FolderListing> {
  const entries = await drives.folder.list(subfolder);
  const images = [];
  // One file at a time, so that a large collection does not hold up the computer's sectors.
  for (const { name, bytes, isFolder } of entries) {
    if (!isFolder && (await drives.isDiskImage(`${subfolder || "."}/${name}`))) images.push({ name, bytes });
  }
  return { folders: entries.filter(({ isFolder }) => isFolder).map(({ name }) => name), images };
}

/** The bytes of an image, for download. Any other file in the folder is refused. */
export async function readImage(drives: DriveSet, name: string): Promise<AsyncIterable<Buffer>> {
  const { path } = await drives.folder.findAsync(name);
  if (!(await drives.isDiskImage(name))) throw notAnImage(name);
  return readChunks(path);
}

async function* readChunks(path: string): AsyncIterable<Buffer> {
  const file = await browsing(() => open(path));
  try {
    for (;;) {
      const { buffer, bytesRead } = await browsing(() => file.read(Buffer.alloc(CHUNK_BYTES)));
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await browsing(() => file.close());
  }
}

export interface Upload {
  readonly name: string;
  readonly content: AsyncIterable<Buffer>;
  /** The user has agreed to replace an image of the same name. */
  readonly replace: boolean;
}

/**
 * Stores an upload in the folder of `drives`, whole or not at all, and gives its name.
 * `allDrives` are those of every server, since two may serve one folder.
 */
export async function storeImage(drives: DriveSet, allDrives: readonly DriveSet[], upload: Upload): Promise<string> {
  const { folder } = drives;
  folder.checkWritable();
  const findPlace = async (): Promise<Location> => {
    const place = await folder.locateAsync(upload.name);
    if (place.exists) await checkReplacing(drives, allDrives, place, upload.replace);
    return place;
  };
  // The draft has the image's own ending, which helps to tell its format. Its dot hides it from listings.
  const { name } = await findPlace();
  const draft = await folder.locateAsync(name.replace(/[^/]+$/, (last) => `.${randomUUID().slice(0, 8)}-${last}`));
  try {
    await writeDraft(draft.path, upload.content);
    if (!(await drives.isDiskImage(draft.name))) throw notAnImage(name);
    // The file may have been made or mounted while the upload ran.
    const { path } = await findPlace();
    await browsing(() => rename(draft.path, path));
    return name;
  } catch (error) {
    await browsing(() => rm(draft.path, { force: true }));
    throw fileError("store", name, error);
  }
}

async function checkReplacing(
  drives: DriveSet,
  all: readonly DriveSet[],
  place: Location,
  isAgreed: boolean,
): Promise<void> {
  const refusal = (reason: string): Error => new SignalboxError("refused", `${show(place.name)} ${reason}`);
  if (!(await drives.isDiskImage(place.name))) throw refusal("is already in the folder, and is not a disk image");
  const [holder] = all.flatMap((each) => each.snapshot(place));
  if (holder) throw refusal(`is in drive ${holder.drive}: eject it first`);
  if (await runAsync(hasOverlayFile(place), browsing))
    throw refusal("has changes waiting in an overlay: commit or discard them first");
  if (!isAgreed) throw refusal("is already in the folder");
}

async function writeDraft(path: string, content: AsyncIterable<Buffer>): Promise<void> {
  const file = await browsing(() => open(path, "wx"));
  try {
    let bytes = 0;
    for await (const chunk of content) {
      bytes += chunk.length;
      if (bytes > MAX_UPLOAD_BYTES) throw tooLarge();
      await browsing(() => file.appendFile(chunk));
    }
    await browsing(() => file.sync());
  } finally {
    await browsing(() => file.close());
  }
}

export function tooLarge(): SignalboxError {
  return new SignalboxError("limit", `The image is too large: the limit is ${MAX_UPLOAD_BYTES / 1024 ** 2} MiB`);
}

function notAnImage(name: string): SignalboxError {
  return new SignalboxError("bad-file", `${show(name)} is not a disk image that this server can serve`);
}
