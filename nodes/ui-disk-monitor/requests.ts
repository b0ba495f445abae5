/** What the monitor's page may ask of a disk server. Each payload names the `server` by its id. */
import { show, SignalboxError } from "../../lib/core/errors";
import { isRecord, readText } from "../../lib/core/values";
import type { DiskListing } from "../../lib/disk/filesystems/disk-contents";
import { readDrive } from "../../lib/disk/mount";
import { listImages, type FolderListing } from "../common/disk/images";
import type { DiskService } from "../common/disk/service";
import type { PageHandler } from "../common/widget/show-widget";
import type { Server } from "./state";

const MAX_FILES_SHOWN = 200;

/** The first files on a disk whose names hold the search text, and how many such files there are. */
export type FilesAnswer = DiskListing & { readonly matches: number };

type Handler = (disks: DiskService, payload: Record<string, unknown>) => unknown;

export function monitorRequests(
  servers: () => readonly Server[],
): Record<"questions" | "actions", Record<string, PageHandler>> {
  const onServer =
    (handler: Handler): PageHandler =>
    (payload) => {
      const disks = isRecord(payload) && servers().find(({ id }) => id === payload.server)?.disks;
      if (!disks) throw new SignalboxError("not-found", "That disk server is not running");
      return handler(disks, payload);
    };
  const passOn = (topic: string): PageHandler => onServer((disks, payload) => disks.request(topic, payload));
  /** Another page or the computer may have changed the disk since this page drew its button. */
  const onShownDisk = (topic: string): PageHandler =>
    onServer((disks, payload) => {
      const drive = readDrive(payload.drive);
      if (disks.drives.fileIn(drive) === payload.file) return disks.request(topic, payload);
      throw new SignalboxError("refused", `Not done, because drive ${drive} no longer holds ${show(payload.file)}`);
    });
  return {
    questions: { files: onServer(listFiles) },
    actions: {
      // Only mounting needs the folder's contents, so a view-only page does not get them.
      images: onServer(({ drives }, { folder }): Promise<FolderListing> =>
        listImages(drives, readText("folder", folder ?? "")),
      ),
      mount: passOn("mount"),
      create: passOn("create"),
      remount: onShownDisk("mount"),
      eject: onShownDisk("eject"),
      commit: onShownDisk("commit"),
      discard: onShownDisk("discard"),
    },
  };
}

async function listFiles({ contents }: DiskService, { drive, search }: Record<string, unknown>): Promise<FilesAnswer> {
  const wanted = readText("search text", search ?? "").toLowerCase();
  const listing = await contents.list(readDrive(drive));
  const files = listing.files.filter(({ name }) => name.toLowerCase().includes(wanted));
  return { ...listing, files: files.slice(0, MAX_FILES_SHOWN), matches: files.length };
}
