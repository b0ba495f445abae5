/** What may hold one image at the same time, in the drives of one server or of several. */
import { show, SignalboxError } from "../core/errors";
import type { Drive } from "./drive";
import type { ImageRules, Medium } from "./images/image";
import type { Mount } from "./mount";

type Drives = ReadonlyMap<number, Drive>;

/** A drive that keeps its disk for as long as it is held. */
export interface HeldDrive {
  readonly drive: Drive;
  /** All those of its server. */
  readonly drives: Drives;
  readonly rules: ImageRules;
  /** Runs the action between two requests of the computer, and makes the next one wait. */
  readonly pauseRequests: (action: () => Promise<void>) => Promise<void>;
}

/** The drives of every server in this process. */
export const allServers = new Set<Drives>();

export function isInAnyDrive(path: string): boolean {
  return holdersElsewhere(new Map(), path).length > 0;
}

/** The drives of the other servers that hold the file at this real path. */
function holdersElsewhere(own: Drives, path: string | undefined): Drive[] {
  const others = [...allServers].filter((drives) => drives !== own);
  return others.flatMap((drives) => [...drives.values()]).filter((drive) => drive.path === path);
}

/** Writing straight to an image would change it under another drive's overlay. Gives the error for such a mount. */
export function findConflict(own: Drives, mount: Required<Mount>, path: string): SignalboxError | undefined {
  const here = [...own.values()].filter((other) => other.path === path && other.mount.drive !== mount.drive);
  const other = [...here, ...holdersElsewhere(own, path)].find(
    (other) => other.mount.overlay !== mount.overlay && !(mount.overlay ? other.mount : mount).readOnly,
  );
  if (!other) return undefined;
  const where = `drive ${other.mount.drive}${here.includes(other) ? "" : " of another server"}`;
  const how = other.mount.overlay ? "with" : "without";
  const advice = "mount it the same way, or eject it there";
  return new SignalboxError("refused", `${show(mount.file)} is in ${where} ${how} an overlay: ${advice}`);
}

/** A drive's open image. Throws if the drive is not ready or is write-protected, or another server could write to it. */
export function openToRewrite(own: Drives, drive: Drive): { medium: Medium; path: string } {
  const { medium, path } = drive;
  const { file, readOnly, error } = drive.snapshot();
  if (!medium || path === undefined) throw new SignalboxError("not-found", error ?? `${show(file)} is not ready`);
  if (readOnly) throw new SignalboxError("refused", `${show(file)} is write-protected`);
  if (holdersElsewhere(own, path).every(({ mount }) => mount.readOnly)) return { medium, path };
  throw new SignalboxError("refused", `Another server may be writing to ${show(file)}: eject it there first`);
}
