/** Files that hold a disk, but not as sectors that can be served. The first write would ruin one. */
import { show, SignalboxError } from "../../core/errors";
import { crc16 } from "./crc";

const FLUX = "which holds magnetic flux or raw bits: convert it to a plain sector image (.dsk)";
const TRACKS = "which holds raw tracks: convert it to a plain sector image (.dsk)";
const PACKED = "which packs its sectors in a way of its own: convert it to a plain sector image (.dsk)";
const ARCHIVE = "not a disk image: unpack it, and mount the image inside";
const TAPE = "not a disk image";

/** A pattern for the file's start, read as Latin-1, or a test where a few letters could be there by chance. */
type Signature = RegExp | ((head: Buffer, size: number) => boolean);

/* eslint-disable no-control-regex -- the signatures are binary */
const CONTAINERS: readonly (readonly [reason: string, name: string, advice: string, signature: Signature])[] = [
  ["hfe", "an HFE image", FLUX, /^HXC(?:PICFE|HFEV3)/],
  ["mfm", "an HxC MFM image", FLUX, /^HXCMFM\0/],
  ["scp", "a SuperCard Pro (SCP) image", FLUX, /^SCP..[\x01-\x1f][\0-\xa8]{2}.[\0\x08\x10][\0-\x02]/s],
  ["kryoflux", "a KryoFlux stream", FLUX, /^\r[\x01-\x04].*(?:KryoFlux|host_date=|sck=)/s],
  ["a2r", "an Applesauce (A2R) image", FLUX, /^A2R\d\xff\n\r\n/],
  ["woz", "a WOZ image", FLUX, /^WOZ\d\xff\n\r\n/],
  ["ipf", "an IPF image", FLUX, /^CAPS\0\0\0\x0c/],
  ["mfi", "a MAME floppy image (MFI)", FLUX, /^M(?:AME|ESS)FLOPPYIMAGE/],
  ["sdf", "an SDF image", TRACKS, /^SDF1/],
  ["imd", "an ImageDisk (IMD) image", PACKED, /^IMD (?:\d\.\d|[ -~]*\d\d:\d\d:\d\d|[ -~\r\n\t]*\x1a[\0-\x05])/],
  ["td0", "a Teledisk (TD0) image", PACKED, isTeledisk],
  ["copyqm", "a CopyQM image", PACKED, /^CQ\x14/],
  ["edsk", "a CPC DSK image", PACKED, /^(?:MV - CPC|EXTENDED CPC DSK)/],
  ["d88", "a D77 or D88 image", PACKED, isD88],
  ["chd", "a MAME hard disk (CHD) image", PACKED, /^MComprHD/],
  ["vhd", "a dynamic Virtual PC (VHD) image", PACKED, /^conectix/],
  ["zip", "a ZIP archive", ARCHIVE, /^PK(?:\x03\x04|\x05\x06)/],
  ["gzip", "a gzip archive", ARCHIVE, /^\x1f\x8b\x08/],
  ["bzip2", "a bzip2 archive", ARCHIVE, /^BZh[1-9]1AY&SY/],
  ["xz", "an xz archive", ARCHIVE, /^\xfd7zXZ\0/],
  ["7z", "a 7-Zip archive", ARCHIVE, /^7z\xbc\xaf\x27\x1c/],
  ["rar", "a RAR archive", ARCHIVE, /^Rar!\x1a\x07/],
  ["lha", "an LHA archive", ARCHIVE, /^..-lh[0-7d]-/s],
  ["tar", "a tar archive", ARCHIVE, /^.{257}ustar[\0 ]/s],
  ["cas", "a cassette (CAS) image", TAPE, /^\x55{8,}\x3c\0[\x0f-\xff]/],
  ["wav", "a WAV recording", TAPE, /^RIFF....WAVE/s],
];
/* eslint-enable no-control-regex */

/** Disk BASIC's table of granules, in sector 2 of track 17. */
const GRANULE_TABLE = { start: (17 * 18 + 1) * 256, length: 68, free: 0xff, firstEndMark: 0xc0, lastEndMark: 0xc9 };
/** How much of a file's start is needed to tell a Disk BASIC disk from the file that it begins with. */
export const LONG_HEAD_BYTES = GRANULE_TABLE.start + GRANULE_TABLE.length;

/** Throws, naming the format, if the file is one of these. */
export function refuseContainer(file: string, head: Buffer, size: number): void {
  const text = head.toString("latin1", 0, 512);
  const found = CONTAINERS.find(([, , , test]) => (test instanceof RegExp ? test.test(text) : test(head, size)));
  if (!found || isDiskBasicDisk(head, size)) return;
  const [reason, name, advice] = found;
  throw new SignalboxError("unsupported", `${show(file)} is ${name}, ${advice}`, { reason });
}

/** Disk BASIC has no boot sector, so its disks begin with whatever file is stored first, and that may be an archive. */
function isDiskBasicDisk(head: Buffer, size: number): boolean {
  const { start, length, free, firstEndMark, lastEndMark } = GRANULE_TABLE;
  const table = head.subarray(start, start + length);
  const isEnd = (entry: number): boolean => entry >= firstEndMark && entry <= lastEndMark;
  const isSound = (entry: number, index: number): boolean =>
    entry === free || isEnd(entry) || (entry < length && entry !== index);
  return size % 256 === 0 && table[0] !== free && table.some(isEnd) && table.every(isSound);
}

/** "TD" or "td", and a header of 10 bytes that is followed by its CRC. */
function isTeledisk(head: Buffer): boolean {
  const isMarked = ["TD", "td"].includes(head.toString("latin1", 0, 2));
  return isMarked && crc16(head.subarray(0, 10), 0, 0xa097) === head.readUInt16LE(10);
}

/** It has no signature, but its header gives the size of the disk, and where the first track starts. */
function isD88(head: Buffer, size: number): boolean {
  return head.readUInt32LE(0x1c) === size && [0x2a0, 0x2b0].includes(head.readUInt32LE(0x20));
}
