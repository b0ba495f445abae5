/** A whole firmware update: find the devices, download, and find them again. */
import { wait } from "../../core/cancel";
import { checkConfirmation } from "../../core/confirmation";
import { SignalboxError } from "../../core/errors";
import type { LocoNetBus } from "../bus/bus";
import { productName, versionText } from "../messages/products";
import { discoverDevices, serialOf, type DigitraxDevice } from "./discovery";
import type { FirmwareImage } from "./dmf";
import { download } from "./download";
import { measureDownload } from "./plan";

const RESTART_MS = 3000;
const CONFIRM_TRIES = 3;
/** Some products' files give this version for every release, so it cannot show whether an update worked. */
const NO_VERSION = "0.0";

export interface UpdateProgress {
  readonly stage: "discover" | "download" | "confirm";
  readonly percent: number;
}

export interface UpdateOptions {
  /** `true`, or the product's name. Nothing is downloaded without it. */
  readonly confirm?: unknown;
  /** Only reports what would be updated. */
  readonly dryRun?: boolean;
  /** Downloads although no such device answers, as one left with half its firmware may not. */
  readonly force?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: UpdateProgress) => void;
}

export interface UpdateResult {
  readonly dryRun: boolean;
  /** The product and version that the file is for. */
  readonly name: string;
  readonly version: string;
  readonly bytes: number;
  /** The least time that the download takes. */
  readonly seconds: number;
  /** Every device of that product, since a download reaches them all; after a download, with its new version. */
  readonly devices: readonly DigitraxDevice[];
  /** After a download: whether every device has a new version. Nothing else shows that a device took the firmware. */
  readonly confirmed?: boolean;
}

export async function updateFirmware(
  bus: LocoNetBus,
  image: FirmwareImage,
  options: UpdateOptions = {},
): Promise<UpdateResult> {
  const { dryRun = false, signal, onProgress } = options;
  const file = { name: productName(image.product), version: versionText(image.softwareVersion) };
  const summary = { dryRun, ...file, ...measureDownload(image) };
  if (!dryRun)
    checkConfirmation(options.confirm, file.name, `replace the firmware of every ${file.name} on this LocoNet`);
  if (bus.shared.isUpdatingFirmware) {
    throw new SignalboxError("refused", "A firmware update is already running on this LocoNet", { reason: "busy" });
  }
  const find = async (): Promise<DigitraxDevice[]> =>
    (await discoverDevices(bus, signal)).filter(({ product }) => product === image.product);
  bus.shared.isUpdatingFirmware = true;
  try {
    onProgress?.({ stage: "discover", percent: 0 });
    const before = await find();
    if (dryRun) return { ...summary, devices: before };
    if (before.length === 0 && options.force !== true) {
      const message = `No ${file.name} answered, so nothing was downloaded. Set force to revive one that cannot answer`;
      throw new SignalboxError("not-found", message, { reason: "no-device" });
    }
    let shown = -1;
    await download(bus, image, signal, (bytes) => {
      const percent = Math.floor((100 * bytes) / summary.bytes);
      if (percent > shown) onProgress?.({ stage: "download", percent: (shown = percent) });
    });
    onProgress?.({ stage: "confirm", percent: 100 });
    for (let tries = 1; ; tries++) {
      await wait(bus.timers, RESTART_MS, signal);
      const devices = await find();
      const doubt = findDoubt(before, devices, file);
      if (doubt === undefined) return { ...summary, devices, confirmed: !devices.some(isAmong(before)) };
      if (tries === CONFIRM_TRIES) {
        throw new SignalboxError("bad-reply", `The firmware was sent, but ${doubt}`, { reason: "unconfirmed" });
      }
    }
  } finally {
    bus.shared.isUpdatingFirmware = false;
  }
}

function isAmong(devices: readonly DigitraxDevice[]): (device: DigitraxDevice) => boolean {
  return (device) => devices.some((each) => serialOf(each) === serialOf(device) && each.version === device.version);
}

/** A reason to doubt the update, if any. A file's own version can be wrong, so any new version counts as success. */
function findDoubt(
  before: readonly DigitraxDevice[],
  after: readonly DigitraxDevice[],
  file: { name: string; version: string },
): string | undefined {
  for (const old of before) {
    const { name, version } = old;
    const serial = serialOf(old);
    const now = after.find((device) => serialOf(device) === serial);
    if (!now) return `${name} ${serial} no longer answers: switch it off and on, and discover again`;
    if (now.version === version && version !== file.version && file.version !== NO_VERSION) {
      return `${name} ${serial} still reports version ${version}, where the file says ${file.version}`;
    }
  }
  return after.length === 0 ? `no ${file.name} answers` : undefined;
}
