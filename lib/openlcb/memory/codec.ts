/** The datagrams of memory configuration, in the adopted layout. */
import { uint32, wordBytes } from "../messages/message";

export const MEMORY_DATAGRAM = 0x20;
/** The most that one read or write carries. */
export const MAX_TRANSFER = 64;

export const MEMORY_ERROR = {
  unknownSpace: 0x1081,
  outOfRange: 0x1082,
  readOnly: 0x1083,
} as const;

/** Commands that name a place. The low two bits choose the space, and replies add the two bits below. */
export const ACCESS = { write: 0x00, writeMasked: 0x08, writeStream: 0x20, read: 0x40, readStream: 0x60 } as const;
export const REPLY = 0x10;
export const FAILED = 0x08;

export const CONTROL = {
  options: 0x80,
  optionsReply: 0x82,
  spaceInfo: 0x84,
  spaceAbsent: 0x86,
  spacePresent: 0x87,
  lock: 0x88,
  lockReply: 0x8a,
  newEvents: 0x8c,
  newEventsReply: 0x8d,
  unfreeze: 0xa0,
  freeze: 0xa1,
  updateComplete: 0xa8,
  reboot: 0xa9,
  factoryReset: 0xaa,
} as const;

export const MAX_NEW_EVENTS = 7;

const SPACE_BITS = 0x03;
/** Space bits 1, 2 and 3 stand for this plus themselves: FD, FE and FF. */
const SHORT_SPACE_BASE = 0xfc;

export interface Place {
  readonly space: number;
  readonly address: number;
  /** The space has its own byte even if it has a short form, so that a reply can mirror its request. */
  readonly spelled?: boolean;
}

export interface Access extends Place {
  /** The command without its space bits. */
  readonly command: number;
  readonly rest: Buffer;
}

export function encodeAccess(command: number, { space, address, spelled }: Place, rest: Iterable<number> = []): Buffer {
  const short = space > SHORT_SPACE_BASE && !spelled;
  const first = command | (short ? space & SPACE_BITS : 0);
  return Buffer.from([MEMORY_DATAGRAM, first, ...uint32(address), ...(short ? [] : [space]), ...rest]);
}

export function encodeControl(command: number, rest: Iterable<number> = []): Buffer {
  return Buffer.from([MEMORY_DATAGRAM, command, ...rest]);
}

/** Nothing for a control command, or for a datagram too short to name a place. */
export function decodeAccess(datagram: Uint8Array): Access | undefined {
  const bytes = Buffer.from(datagram);
  const command = bytes[1] ?? CONTROL.options;
  const spelled = (command & SPACE_BITS) === 0;
  const length = spelled ? 7 : 6;
  if (command >= CONTROL.options || bytes.length < length) return undefined;
  return {
    command: command & ~SPACE_BITS,
    space: spelled ? bytes.readUint8(6) : SHORT_SPACE_BASE + (command & SPACE_BITS),
    address: bytes.readUint32BE(2),
    spelled,
    rest: bytes.subarray(length),
  };
}

/** Text ends at its terminator, or at FF: that is erased memory, and never part of UTF-8. */
export function decodeString(bytes: Uint8Array): string {
  const end = bytes.findIndex((byte) => byte === 0 || byte === 0xff);
  return Buffer.from(bytes.subarray(0, end < 0 ? bytes.length : end)).toString();
}

const FEATURE = {
  writeUnderMask: 0x8000,
  unalignedReads: 0x4000,
  unalignedWrites: 0x2000,
  readManufacturer: 0x0800,
  readUser: 0x0400,
  writeUser: 0x0200,
} as const;
const FIXED_LENGTHS = 0xe2;
const STREAMS = 0x01;

type Features = Readonly<Record<keyof typeof FEATURE, boolean>>;

export interface MemoryOptions extends Features {
  readonly streams: boolean;
  readonly highestSpace: number;
  readonly lowestSpace: number | undefined;
  readonly name: string;
}

const FEATURE_NAMES = Object.keys(FEATURE) as (keyof Features)[];

export function encodeOptions(options: Omit<MemoryOptions, "name"> & { lowestSpace: number }): Buffer {
  const features = FEATURE_NAMES.reduce((bits, name) => bits | (options[name] ? FEATURE[name] : 0), 0);
  const lengths = FIXED_LENGTHS | (options.streams ? STREAMS : 0);
  return encodeControl(CONTROL.optionsReply, [
    ...wordBytes(features),
    lengths,
    options.highestSpace,
    options.lowestSpace,
  ]);
}

export function decodeOptions(datagram: Uint8Array): MemoryOptions | undefined {
  const bytes = Buffer.from(datagram);
  if (bytes[1] !== CONTROL.optionsReply || bytes.length < 6) return undefined;
  const bits = bytes.readUint16BE(2);
  return {
    ...(Object.fromEntries(FEATURE_NAMES.map((name) => [name, (bits & FEATURE[name]) !== 0])) as Features),
    streams: (bytes.readUint8(4) & STREAMS) !== 0,
    highestSpace: bytes.readUint8(5),
    lowestSpace: bytes[6],
    name: decodeString(bytes.subarray(7)),
  };
}

const READ_ONLY = 0x01;
const HAS_LOWEST = 0x02;

export type SpaceInfo =
  | { readonly space: number; readonly present: false }
  | {
      readonly space: number;
      readonly present: true;
      readonly lowestAddress: number;
      readonly highestAddress: number;
      readonly readOnly: boolean;
      readonly description: string;
    };

export function encodeSpaceInfo(space: number, served?: { size: number; readOnly: boolean }): Buffer {
  if (!served) return encodeControl(CONTROL.spaceAbsent, [space]);
  return encodeControl(CONTROL.spacePresent, [space, ...uint32(served.size - 1), served.readOnly ? READ_ONLY : 0]);
}

export function decodeSpaceInfo(datagram: Uint8Array): SpaceInfo | undefined {
  const bytes = Buffer.from(datagram);
  const [, command, space] = bytes;
  if (space === undefined) return undefined;
  if (command === CONTROL.spaceAbsent) return { space, present: false };
  if (command !== CONTROL.spacePresent || bytes.length < 7) return undefined;
  const flags = bytes[7] ?? 0;
  const hasLowest = (flags & HAS_LOWEST) !== 0 && bytes.length >= 12;
  return {
    space,
    present: true,
    lowestAddress: hasLowest ? bytes.readUint32BE(8) : 0,
    highestAddress: bytes.readUint32BE(3),
    readOnly: (flags & READ_ONLY) !== 0,
    description: decodeString(bytes.subarray(hasLowest ? 12 : 8)),
  };
}

const CONTROL_REPLIES = new Set<number>([
  CONTROL.optionsReply,
  CONTROL.spaceAbsent,
  CONTROL.spacePresent,
  CONTROL.lockReply,
  CONTROL.newEventsReply,
]);

export function isReply([, command = 0]: Uint8Array): boolean {
  return command < CONTROL.options ? (command & REPLY) !== 0 : CONTROL_REPLIES.has(command);
}
