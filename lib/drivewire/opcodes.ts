/** The requests that a Color Computer sends. Nothing marks where one ends, so each one's length must be known. */

export const SECTOR_BYTES = 256;
/** 35 tracks of 18 sectors. */
export const FLOPPY_SECTORS = 630;
export const BECKER_PORT = 65504;

export const Op = {
  nop: 0x00,
  mountNamed: 0x01,
  createNamed: 0x02,
  time: 0x23,
  setTime: 0x24,
  timer: 0x25,
  resetTimer: 0x26,
  aaron: 0x41,
  wireBug: 0x42,
  poll: 0x43,
  serialGetStat: 0x44,
  serialInit: 0x45,
  printFlush: 0x46,
  getStat: 0x47,
  init: 0x49,
  print: 0x50,
  read: 0x52,
  setStat: 0x53,
  term: 0x54,
  write: 0x57,
  driverInit: 0x5a,
  serialReadMany: 0x63,
  serialWriteMany: 0x64,
  reread: 0x72,
  rewrite: 0x77,
  /** The first of 16, one for each channel. */
  fastWrite: 0x80,
  /** The first of 16, one for each window. */
  windowWrite: 0x90,
  serialWrite: 0xc3,
  serialSetStat: 0xc4,
  serialTerm: 0xc5,
  readExtended: 0xd2,
  turbo: 0xe6,
  rereadExtended: 0xf2,
  reset3: 0xf8,
  /** What `turbo` turns into when the port runs at half the sender's baud rate. */
  turboMisheard: 0xfd,
  reset1: 0xfe,
  reset2: 0xff,
} as const;

export const CHANNEL_MASK = 0x0f;

export const SerialCode = { options: 0x28, open: 0x29, close: 0x2a } as const;

/** The first byte of a poll's reply. The channel is added to `oneByte` and `manyBytes`. */
export const Poll = { nothing: 0x00, oneByte: 0x01, closed: 0x10, manyBytes: 0x11 } as const;

/** OS-9's error numbers. Only `bad-checksum` makes a client try again. */
export const STATUS_CODES = {
  ok: 0x00,
  "write-protected": 0xf2,
  "bad-checksum": 0xf3,
  "read-error": 0xf4,
  "write-error": 0xf5,
  "not-ready": 0xf6,
} as const;

export type StatusName = keyof typeof STATUS_CODES;

/** The opcode, the drive and three bytes of sector number. */
export const SECTOR_HEADER_BYTES = 5;
export const CHECKSUM_BYTES = 2;
const PATH_OPTION_BYTES = 26;
/** A serial write of 255 bytes and a name of 255 letters are both shorter than a sector write. */
export const LONGEST_REQUEST = SECTOR_HEADER_BYTES + SECTOR_BYTES + CHECKSUM_BYTES;

const sixteen = (first: number): number[] => Array.from({ length: CHANNEL_MASK + 1 }, (_, index) => first + index);

/** Each request's length, with its opcode. A variable one is listed up to the byte that gives its remaining length. */
const FIXED_LENGTHS: readonly (readonly [number, readonly number[]])[] = [
  [1, [Op.nop, Op.time, Op.aaron, Op.poll, Op.printFlush, Op.init, Op.term]],
  [1, [Op.turbo, Op.turboMisheard, Op.reset1, Op.reset2, Op.reset3]],
  [2, [Op.mountNamed, Op.createNamed, Op.timer, Op.resetTimer, Op.serialInit, Op.serialTerm, Op.print, Op.driverInit]],
  [2, [...sixteen(Op.fastWrite), ...sixteen(Op.windowWrite)]],
  [3, [Op.getStat, Op.setStat, Op.serialGetStat, Op.serialSetStat]],
  [3, [Op.serialReadMany, Op.serialWriteMany, Op.serialWrite]],
  [SECTOR_HEADER_BYTES, [Op.read, Op.reread, Op.readExtended, Op.rereadExtended]],
  [7, [Op.setTime]],
  [24, [Op.wireBug]],
  [LONGEST_REQUEST, [Op.write, Op.rewrite]],
];

const LENGTHS = new Uint16Array(256);
for (const [length, opcodes] of FIXED_LENGTHS) for (const opcode of opcodes) LENGTHS[opcode] = length;

export function isOpcode(byte: number): boolean {
  return LENGTHS[byte] !== 0;
}

/** The length of the request at `start`, as far as the bytes before `end` tell. An unknown byte stands alone. */
export function requestLength(bytes: Uint8Array, start: number, end: number): number {
  const opcode = bytes[start] ?? 0;
  const fixed = LENGTHS[opcode] || 1;
  if (start + fixed > end) return fixed;
  const last = bytes[start + fixed - 1] ?? 0;
  if (opcode === Op.mountNamed || opcode === Op.createNamed || opcode === Op.serialWriteMany) return fixed + last;
  return opcode === Op.serialSetStat && last === SerialCode.options ? fixed + PATH_OPTION_BYTES : fixed;
}

/** The sum of all 256 bytes from `start`. The sample in the protocol's document leaves out the last; no client does. */
export function sectorChecksum(bytes: Uint8Array, start = 0): number {
  let sum = 0;
  for (let index = start; index < start + SECTOR_BYTES; index++) sum += bytes[index] ?? 0;
  return sum;
}
