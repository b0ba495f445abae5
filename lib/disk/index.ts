export { ActivityLog, type Activity, type Counters, type Summary } from "./activity";
export type { DriveInfo, SectorStatus } from "./drive";
export { DriveSet, type DriveSetOptions } from "./drive-set";
export { ServedFolder, type FolderEntry, type Location } from "./folder";
export type { ImageRules } from "./image";
export { recogniseImage, type ImageFormat, type ImageLayout } from "./image-format";
export type { DateAndTime } from "./local-time";
export type { Mount } from "./mount";
export { MOUNTS_FORMAT, type MountChange, type RememberedMounts } from "./remembered-mounts";
