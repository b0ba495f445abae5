/** The settings that both disk servers share. This file runs in the browser too. */
import type { FastClock } from "../../../lib/clock/fast-clock";
import { readMounts, type Mount } from "../../../lib/disk/mount";
import { configNode, custom, flag, optional, text, type ConfigRef, type Field, type Settings } from "../fields";

export const SERVER_TYPES = ["drivewire-server", "corsham-drive"];
/** As large as a DriveWire image can grow. */
export const MAX_UPLOAD_BYTES = 256 * 1024 ** 2;

/** What sets one kind of disk server apart, for its form and its runtime alike. */
export interface DiskKind {
  readonly driveCount: number;
  /** Served when `folder` is blank, and made if need be. It counts from Node-RED's user folder. */
  readonly defaultFolder: string;
}

type DiskFields = Readonly<{
  folder: Field<string>;
  drives: Field<Required<Mount>[]>;
  clock: Field<ConfigRef<{ readonly clock: FastClock }> | undefined>;
  summary: Field<boolean>;
  sync: Field<boolean>;
}>;

export type DiskSettings = Settings<DiskFields>;

export function diskFields({ driveCount, defaultFolder }: DiskKind): DiskFields {
  const strings = "disk";
  return {
    folder: text("", { strings, placeholder: () => defaultFolder }),
    drives: custom((_what, value) => readMounts(value, driveCount), [], { strings }),
    clock: optional(configNode("fast-clock-source", { strings })),
    summary: flag(false, { strings }),
    sync: flag(false, { strings, advanced: true }),
  };
}
