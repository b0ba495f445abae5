/** Answers a disk server's form. Only `listFiles` takes a folder; the rest use that of a deployed `server`. */
import type { Request, Response } from "express";
import { pipeline } from "node:stream/promises";
import { SignalboxError } from "../../../lib/core/errors";
import { isRecord, readText } from "../../../lib/core/values";
import { ServedFolder } from "../../../lib/disk/folder";
import { MAX_DRIVES, readDrive, type Mount } from "../../../lib/disk/mount";
import type { Host } from "../host";
import { folderPath } from "./folder-path";
import { listImages, readImage, storeImage, tooLarge, type FolderListing } from "./images";
import { disksOf, type DiskService } from "./service";
import { MAX_UPLOAD_BYTES } from "./settings";

export interface FolderReport {
  readonly path: string;
  /** What is in the subfolder that was asked for. Both are left out if there is no such folder. */
  readonly files?: readonly string[];
  readonly folders?: readonly string[];
  /** Those of the names in `check` that are not in the folder. */
  readonly missing: readonly string[];
}

export interface MountsReport {
  readonly mounted: readonly Mount[];
  /** What the deployed settings ask for. */
  readonly configured: readonly Mount[];
  /** The Folder setting as it was deployed, with no environment variable filled in. */
  readonly folder: unknown;
}

/** A parameter from the JSON body or the address. */
function parameter({ body, query }: Request, name: string): string {
  return readText(name, (isRecord(body) ? body[name] : undefined) ?? query[name] ?? "");
}

function findServer({ services }: Host, request: Request): DiskService {
  const disks = disksOf(services.get(parameter(request, "server")));
  if (!disks) throw new SignalboxError("not-found", "This server is not running: deploy it first");
  return disks;
}

export async function listFiles(host: Host, request: Request): Promise<FolderReport> {
  const folder = new ServedFolder(folderPath(host.userFolder, parameter(request, "folder")));
  const { check } = (isRecord(request.body) ? request.body : {}) as { check?: unknown };
  const missing = [];
  for (const name of Array.isArray(check) ? check.slice(0, MAX_DRIVES).map(String) : []) {
    if (!(await folder.findAsync(name).catch(() => undefined))) missing.push(name);
  }
  const entries = await folder.list(parameter(request, "subfolder")).catch(async (error: unknown) => {
    // A folder that is not there yet, or a name that is half typed, is an answer, not a failure.
    const isWrongName = error instanceof SignalboxError && ["not-found", "bad-input"].includes(error.code);
    if (isWrongName || !(await folder.existsAsync())) return undefined;
    throw error;
  });
  const names = (wanted: boolean): string[] | undefined =>
    entries?.filter(({ isFolder }) => isFolder === wanted).map(({ name }) => name);
  return { path: folder.path, files: names(false), folders: names(true), missing };
}

/** Gives nothing for a server that is not running. */
export function listMounts({ RED, services }: Host, request: Request): MountsReport | undefined {
  const server = parameter(request, "server");
  const drives = disksOf(services.get(server))?.drives;
  let folder: unknown;
  RED.nodes.eachNode((saved) => {
    if (saved.id === server) folder = (saved as { folder?: unknown }).folder ?? "";
  });
  return drives && { mounted: drives.snapshot(), configured: drives.configured(), folder };
}

/** Makes a drive hold what the deployed settings say, whatever has been mounted since. */
export async function restore(host: Host, request: Request): Promise<void> {
  const { drives, log } = findServer(host, request);
  const drive = readDrive(parameter(request, "drive"), drives.driveCount);
  const row = drives.configured().find((mount) => mount.drive === drive);
  const subject = row ? { op: "mount", drive, file: row.file } : { op: "eject", drive, file: drives.fileIn(drive) };
  await log.track<unknown>(subject, () => drives.restore(drive));
}

export function listServedImages(host: Host, request: Request): Promise<FolderListing> {
  return listImages(findServer(host, request).drives, parameter(request, "subfolder"));
}

export async function download(host: Host, request: Request, response: Response): Promise<void> {
  const name = parameter(request, "file");
  const content = await readImage(findServer(host, request).drives, name);
  await pipeline(content, response.attachment(name).type("application/octet-stream"));
}

export async function upload(host: Host, request: Request): Promise<{ file: string }> {
  const { drives } = findServer(host, request);
  if (host.readOnly)
    throw new SignalboxError("refused", "Nothing can be uploaded, because Node-RED is set to read-only");
  if (Number(request.headers["content-length"]) > MAX_UPLOAD_BYTES) throw tooLarge();
  // Node-RED would have used up a body that claims to be JSON or a form, and the image would come out empty.
  if (request.headers["content-type"] !== "application/octet-stream") {
    throw new SignalboxError("bad-input", "Send the image as application/octet-stream");
  }
  const allDrives = host.services.all().flatMap((provided) => disksOf(provided)?.drives ?? []);
  const [name, replace] = [parameter(request, "file"), parameter(request, "replace") === "true"];
  // A failure must leave the connection open, so that its reason reaches the form.
  const content = request.iterator({ destroyOnReturn: false });
  const file = await storeImage(drives, allDrives, { name, replace, content }).finally(() => request.resume());
  // A drive whose file was missing finds it now.
  await drives.listAsync();
  return { file };
}
