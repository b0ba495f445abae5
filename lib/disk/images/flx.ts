/** The FLX images of the flexemu emulator: a header of 16 bytes, then the sectors. Track 0 may have fewer of them. */
import { show, SignalboxError } from "../../core/errors";
import type { OpenFile } from "./open-file";
import { shortTrackError, type Sectors } from "./sectors";

export const FLX_HEADER_BYTES = 16;
const SIGNATURE = 0x339a5c48;
const LARGEST_SIZE_CODE = 3;

interface FlxHeader {
  readonly writeProtected: boolean;
  /** Both sides count as one track. */
  readonly trackBytes: number;
  readonly firstTrackBytes: number;
  readonly capacity: number;
}

export function isFlx(head: Buffer): boolean {
  return head.readUInt32BE(0) === SIGNATURE;
}

export function readFlxHeader(name: string, head: Buffer, size: number): FlxHeader {
  const [protect, sizeCode = 0, firstSides = 0, firstSectors = 0, sides = 0, sectors = 0, tracks = 0] =
    head.subarray(4);
  const sectorBytes = 128 << sizeCode;
  const [firstTrackBytes, trackBytes] = [firstSides * firstSectors * sectorBytes, sides * sectors * sectorBytes];
  // The count of tracks is one byte, so 0 stands for 256.
  const capacity = (tracks || 256) * trackBytes;
  const refuse = (problem: string): SignalboxError =>
    new SignalboxError("unsupported", `${show(name)} is a FLEX (FLX) image ${problem}`, { reason: "flx" });
  if (sizeCode > LARGEST_SIZE_CODE || firstTrackBytes === 0 || firstTrackBytes > trackBytes) {
    throw refuse("with a damaged header");
  }
  const needed = FLX_HEADER_BYTES + capacity - trackBytes + firstTrackBytes;
  if (size < needed) throw refuse(`that is cut short: it has ${size} of its ${needed} bytes`);
  return { writeProtected: protect !== 0, trackBytes, firstTrackBytes, capacity };
}

/** A computer numbers sectors as if track 0 were full, so the sectors that it lacks are served as zeros. */
export function flxSectors(file: OpenFile, { trackBytes, firstTrackBytes, capacity }: FlxHeader): Sectors {
  const lacking = trackBytes - firstTrackBytes;
  const position = (offset: number): number => FLX_HEADER_BYTES + (offset < trackBytes ? offset : offset - lacking);
  return {
    canGrow: false,
    size: () => capacity,
    *read(into, offset) {
      const wanted = into.subarray(0, Math.max(0, capacity - offset)).fill(0);
      const onFirstTrack = wanted.subarray(0, Math.max(0, firstTrackBytes - offset));
      const onLaterTracks = wanted.subarray(Math.max(0, trackBytes - offset));
      if (onFirstTrack.length > 0) yield* file.read(onFirstTrack, position(offset));
      if (onLaterTracks.length > 0) yield* file.read(onLaterTracks, position(Math.max(offset, trackBytes)));
      return wanted.length;
    },
    write: (data, offset) => file.write(data, position(offset)),
    checkPresent(offset, end) {
      if (lacking > 0 && offset < trackBytes && end > firstTrackBytes) throw shortTrackError(file.name);
    },
  };
}
