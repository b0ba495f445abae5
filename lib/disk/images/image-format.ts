import { show, SignalboxError } from "../../core/errors";

export type ImageFormat = "raw" | "jvc" | "vdk";

export interface ImageLayout {
  readonly format: ImageFormat;
  /** Where sector 0 starts. */
  readonly headerBytes: number;
  readonly writeProtected: boolean;
  /** The bytes of sector data that the header has room to describe. */
  readonly capacity: number;
}

/** How much of a file's start {@link recogniseImage} looks at. */
export const HEAD_BYTES = 16;
export const RAW_LAYOUT: ImageLayout = { format: "raw", headerBytes: 0, writeProtected: false, capacity: Infinity };

export const SECTOR_BYTES = 256;
const VDK = { shortestHeader: 12, version: 0x10, trackBytes: 18 * SECTOR_BYTES, protect: 0x01, compression: 0x07 };
const DMK = { headerBytes: 16, protect: 0xff, oneSide: 0x10, shortestTrack: 0x80, longestTrack: 0x4000 };
const JVC_SIZE_CODE_256 = 1;

/** Tells an image's format from its first bytes and its size, never from its name. Throws for one we cannot serve. */
export function recogniseImage(name: string, start: Uint8Array, size: number): ImageLayout {
  const head = padded(start);
  const vdk = asVdk(name, head, size);
  if (vdk) return vdk;
  refuseTrackImage(name, head, size);
  const headerBytes = size % SECTOR_BYTES;
  if (headerBytes === 0) return RAW_LAYOUT;
  const [, , sizeCode = JVC_SIZE_CODE_256, , attributes = 0] = head.subarray(0, headerBytes);
  if (sizeCode !== JVC_SIZE_CODE_256 || attributes !== 0) {
    throw unsupported(name, "jvc", "is not a disk image, or is a JVC image whose sectors are not plain 256-byte ones");
  }
  return { ...RAW_LAYOUT, format: "jvc", headerBytes };
}

/** DMK and SDF files hold whole tracks with their gaps and marks. Served as sectors, the first write would ruin one. */
export function refuseTrackImage(name: string, start: Uint8Array, size: number): void {
  const head = padded(start);
  const advice = "image, which holds raw tracks: convert it to a plain sector image (.dsk)";
  if (head.toString("latin1", 0, 4) === "SDF1") throw unsupported(name, "sdf", `is an SDF ${advice}`);
  if (isDmk(head, size)) throw unsupported(name, "dmk", `is a DMK ${advice}`);
}

function asVdk(name: string, head: Buffer, size: number): ImageLayout | undefined {
  const headerBytes = head.readUInt16LE(2);
  if (head.toString("latin1", 0, 2) !== "dk" || headerBytes < VDK.shortestHeader || headerBytes > size)
    return undefined;
  const capacity = head.readUInt8(8) * head.readUInt8(9) * VDK.trackBytes;
  // The first sector of a raw image may start with "dk" by chance.
  if (size !== headerBytes + capacity && size % SECTOR_BYTES === 0 && head[4] !== VDK.version) return undefined;
  if (head.readUInt8(11) & VDK.compression) {
    throw unsupported(name, "vdk", "is a compressed VDK image: save it again without compression");
  }
  return { format: "vdk", headerBytes, writeProtected: (head.readUInt8(10) & VDK.protect) !== 0, capacity };
}

function isDmk(head: Buffer, size: number): boolean {
  const tracks = head.readUInt8(1);
  const trackBytes = head.readUInt16LE(2);
  const sides = head.readUInt8(4) & DMK.oneSide ? 1 : 2;
  if (head[0] !== 0 && head[0] !== DMK.protect) return false;
  if (tracks === 0 || trackBytes < DMK.shortestTrack || trackBytes > DMK.longestTrack) return false;
  const trackData = size - DMK.headerBytes;
  // Emulators add tracks as they are formatted, so a file may hold fewer than its header says.
  return trackData === tracks * sides * trackBytes || (trackData % trackBytes === 0 && size % SECTOR_BYTES !== 0);
}

function padded(start: Uint8Array): Buffer {
  return Buffer.concat([start], HEAD_BYTES);
}

function unsupported(name: string, reason: string, problem: string): SignalboxError {
  return new SignalboxError("unsupported", `${show(name)} ${problem}`, { reason });
}
