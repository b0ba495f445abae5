import { show, SignalboxError } from "../../core/errors";
import { refuseContainer } from "./containers";
import { DMK_HEADER_BYTES, readDmkHeader } from "./dmk-track";
import { FLX_HEADER_BYTES, isFlx, readFlxHeader } from "./flx";

export type ImageFormat = "raw" | "jvc" | "vdk" | "flx" | "dmk";

export interface ImageLayout {
  readonly format: ImageFormat;
  /** Where sector 0 starts; in a DMK image, where the first track does. */
  readonly headerBytes: number;
  readonly writeProtected: boolean;
  /** The bytes of sector data that the header has room to describe. */
  readonly capacity: number;
}

/** How much of a file's start {@link recogniseImage} needs. */
export const HEAD_BYTES = 512;
export const SECTOR_BYTES = 256;

const RAW_LAYOUT: ImageLayout = { format: "raw", headerBytes: 0, writeProtected: false, capacity: Infinity };
const VDK = { shortestHeader: 12, version: 0x10, trackBytes: 18 * SECTOR_BYTES, protect: 0x01, compression: 0x07 };
const JVC = { sizeCode256: 1, longestHeader: 5 };

/**
 * Tells an image's format from its first bytes and its size, never from its name. Throws for one we cannot serve.
 * @param anySize lets a file of bare sectors have any size. Otherwise bytes beyond whole sectors are a JVC header.
 */
export function recogniseImage(name: string, start: Uint8Array, size: number, anySize = false): ImageLayout {
  const head = Buffer.concat([start], Math.max(start.length, HEAD_BYTES));
  refuseContainer(name, head, size);
  if (isFlx(head)) {
    const { writeProtected, capacity } = readFlxHeader(name, head, size);
    return { format: "flx", headerBytes: FLX_HEADER_BYTES, writeProtected, capacity };
  }
  const vdk = asVdk(name, head, size, anySize);
  if (vdk) return vdk;
  const dmk = readDmkHeader(head, size);
  if (dmk) return { ...RAW_LAYOUT, format: "dmk", headerBytes: DMK_HEADER_BYTES, writeProtected: dmk.writeProtected };
  return asJvc(name, head, size, anySize) ?? RAW_LAYOUT;
}

function asVdk(name: string, head: Buffer, size: number, anySize: boolean): ImageLayout | undefined {
  const headerBytes = head.readUInt16LE(2);
  if (head.toString("latin1", 0, 2) !== "dk" || headerBytes < VDK.shortestHeader || headerBytes > size)
    return undefined;
  const capacity = head.readUInt8(8) * head.readUInt8(9) * VDK.trackBytes;
  // The first sector of a raw image may start with "dk" by chance.
  const mayBeRaw = anySize || size % SECTOR_BYTES === 0;
  if (size !== headerBytes + capacity && mayBeRaw && head[4] !== VDK.version) return undefined;
  if (head.readUInt8(11) & VDK.compression) {
    throw unsupported(name, "vdk", "is a compressed VDK image: save it again without compression");
  }
  return { format: "vdk", headerBytes, writeProtected: (head.readUInt8(10) & VDK.protect) !== 0, capacity };
}

function asJvc(name: string, head: Buffer, size: number, anySize: boolean): ImageLayout | undefined {
  const headerBytes = size % SECTOR_BYTES;
  if (headerBytes === 0) return undefined;
  const [sectorsPerTrack, sides, sizeCode = JVC.sizeCode256, , attributes = 0] = head.subarray(0, headerBytes);
  const isPlain = sizeCode === JVC.sizeCode256 && attributes === 0;
  if (anySize) {
    // Here an odd size proves nothing, so the header itself must make sense.
    const makesSense = headerBytes <= JVC.longestHeader && sectorsPerTrack !== 0 && (sides === 1 || sides === 2);
    if (!makesSense || !isPlain || size < SECTOR_BYTES) return undefined;
  } else if (!isPlain) {
    throw unsupported(name, "jvc", "is not a disk image, or is a JVC image whose sectors are not plain 256-byte ones");
  }
  return { ...RAW_LAYOUT, format: "jvc", headerBytes };
}

function unsupported(name: string, reason: string, problem: string): SignalboxError {
  return new SignalboxError("unsupported", `${show(name)} ${problem}`, { reason });
}
