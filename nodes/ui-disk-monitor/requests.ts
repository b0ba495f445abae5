/** What the monitor's page may ask of a disk server. Each payload names the `server` by its id. */
import { badInput, checkFileSize, show, SignalboxError, toError } from "../../lib/core/errors";
import { isRecord, readText } from "../../lib/core/values";
import { isShortName } from "../../lib/corsham/card/short-names";
import type { DiskListing } from "../../lib/disk/filesystems/disk-contents";
import { readDrive } from "../../lib/disk/mount";
import { listImages, type FolderListing } from "../common/disk/images";
import type { DiskService } from "../common/disk/service";
import type { PageHandler } from "../common/widget/show-widget";
import { MAX_PUT_BYTES } from "./settings";
import type { Server } from "./state";

const MAX_FILES_SHOWN = 200;

/** The first files on a disk whose names hold the search text, and how many such files there are. `folders` ignores the search. */
export type FilesAnswer = DiskListing & { readonly matches: number; readonly folders: readonly string[] };

type Handler = (disks: DiskService, payload: Record<string, unknown>, serverType?: string) => unknown;

export function monitorRequests(
  servers: () => readonly Server[],
): Record<"questions" | "actions", Record<string, PageHandler>> {
  const onServer =
    (handler: Handler): PageHandler =>
    (payload) => {
      const { disks, type } = servers().find(({ id }) => isRecord(payload) && id === payload.server) ?? {};
      if (!disks || !isRecord(payload)) throw new SignalboxError("not-found", "That disk server is not running");
      return handler(disks, payload, type);
    };
  /** Another page or the computer may have changed the disk since this page drew its button. */
  const onShownDisk = (handler: Handler): PageHandler =>
    onServer((disks, payload) => {
      const drive = readDrive(payload.drive);
      const changes = disks.history.diskChanges(drive);
      if (disks.drives.fileIn(drive) !== payload.file) {
        throw new SignalboxError("refused", `Not done, because drive ${drive} no longer holds ${show(payload.file)}`);
      }
      if ((payload.diskChanges ?? changes) === changes) return handler(disks, payload);
      throw new SignalboxError("refused", `Not done, because drive ${drive} has just been changed from elsewhere`);
    });
  return {
    questions: { files: onServer(listFiles) },
    actions: {
      // Only mounting needs the folder's contents, so a view-only page does not get them.
      images: onServer(({ drives }, { folder }): Promise<FolderListing> =>
        listImages(drives, readText("folder", folder ?? "")),
      ),
      mount: onServer(passOn("mount")),
      create: onServer(create),
      remount: onShownDisk(passOn("mount")),
      eject: onShownDisk(passOn("eject")),
      commit: onShownDisk(passOn("commit")),
      discard: onShownDisk(passOn("discard")),
      // A view-only page shows the names of files, but not what is in them.
      get: onShownDisk(get),
      put: onShownDisk(put),
      delete: onShownDisk(passOn("delete")),
    },
  };
}

function passOn(topic: string): Handler {
  return (disks, payload) => disks.request(topic, payload);
}

function create(disks: DiskService, payload: Record<string, unknown>, serverType?: string): unknown {
  if (serverType === "corsham-drive" && !isShortName(readText("file name", payload.file))) {
    throw badInput(
      "file name",
      payload.file,
      "up to 8 letters or digits before the dot, or the computer cannot see it",
    );
  }
  return disks.request("create", payload);
}

/** Gives base64. Text comes as UTF-8. */
async function get(disks: DiskService, payload: Record<string, unknown>): Promise<string> {
  return Buffer.from((await disks.request("get", payload)) as Uint8Array | string).toString("base64");
}

/** A name that is taken is an answer, `"exists"`, so that the page can offer to replace the file. */
async function put(disks: DiskService, { base64, ...payload }: Record<string, unknown>): Promise<unknown> {
  const data = Buffer.from(readText("file", base64), "base64");
  checkFileSize("The file", data.length, MAX_PUT_BYTES);
  try {
    return await disks.request("put", { ...payload, data, replace: payload.replace === true });
  } catch (error) {
    if (toError(error).reason === "exists") return "exists";
    throw error;
  }
}

async function listFiles({ contents }: DiskService, { drive, search }: Record<string, unknown>): Promise<FilesAnswer> {
  const wanted = readText("search text", search ?? "").toLowerCase();
  const listing = await contents.list(readDrive(drive));
  const files = listing.files.filter(({ name }) => name.toLowerCase().includes(wanted));
  const folders = listing.files
    .filter(({ folder }) => folder)
    .slice(0, MAX_FILES_SHOWN)
    .map(({ name }) => name);
  return { ...listing, files: files.slice(0, MAX_FILES_SHOWN), matches: files.length, folders };
}
