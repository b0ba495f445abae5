export { ActivityLog, type Activity, type Counters, type Summary } from "../disk/activity";
export type { DriveInfo, SectorStatus } from "../disk/drive";
export {
  DriveSet,
  type DriveSetOptions,
  type DriveSettings,
  type SectorResult,
  type SectorTransfer,
} from "../disk/drive-set";
export { DiskContents, type DiskListing } from "../disk/filesystems/disk-contents";
export type { DiskFile } from "../disk/filesystems/volume";
export { ServedFolder, type FolderEntry, type Location } from "../disk/folder";
export type { ImageRules } from "../disk/images/image";
export { recogniseImage, type ImageFormat, type ImageLayout } from "../disk/images/image-format";
export type { DateAndTime } from "../disk/local-time";
export type { Mount } from "../disk/mount";
export { MOUNTS_FORMAT, type MountChange, type RememberedMounts } from "../disk/remembered-mounts";
