/** The Remote Disk Protocol, by Bob Applegate of Corsham Technologies. */

export const DRIVE_COUNT = 4;

interface CommandLayout {
  readonly code: number;
  /** Fixed bytes after the code. */
  readonly fixed: number;
  /** What follows them: a name ended by zero, a sector of the size asked for, or as many bytes as were counted. */
  readonly then?: "name" | "sector" | "counted";
  /** Its name in activity records. */
  readonly op: string;
}

export const COMMANDS = {
  version: { code: 0x01, fixed: 0, op: "version" },
  ping: { code: 0x05, fixed: 0, op: "ping" },
  leds: { code: 0x06, fixed: 3, op: "leds" },
  getClock: { code: 0x07, fixed: 0, op: "time" },
  setClock: { code: 0x08, fixed: 8, op: "set-time" },
  directory: { code: 0x10, fixed: 0, op: "directory" },
  mountedList: { code: 0x11, fixed: 0, op: "mounted-list" },
  mount: { code: 0x12, fixed: 2, then: "name", op: "mount" },
  unmount: { code: 0x13, fixed: 1, op: "eject" },
  driveStatus: { code: 0x14, fixed: 1, op: "drive-status" },
  done: { code: 0x15, fixed: 0, op: "close-file" },
  readFile: { code: 0x16, fixed: 0, then: "name", op: "read-file" },
  readBytes: { code: 0x17, fixed: 1, op: "read-bytes" },
  readSector: { code: 0x18, fixed: 5, op: "read" },
  writeSector: { code: 0x19, fixed: 5, then: "sector", op: "write" },
  maxDrives: { code: 0x1a, fixed: 0, op: "max-drives" },
  writeFile: { code: 0x1b, fixed: 0, then: "name", op: "write-file" },
  writeBytes: { code: 0x1c, fixed: 1, then: "counted", op: "write-bytes" },
  saveConfig: { code: 0x1d, fixed: 0, op: "save-config" },
  setTimer: { code: 0x1e, fixed: 1, op: "timer" },
  readSectorLong: { code: 0x1f, fixed: 6, op: "read" },
  writeSectorLong: { code: 0x20, fixed: 6, then: "sector", op: "write" },
  protocolLevel: { code: 0x81, fixed: 0, op: "protocol-level" },
} as const satisfies Record<string, CommandLayout>;

export type CommandName = keyof typeof COMMANDS;
export type Command = CommandLayout & { readonly name: CommandName };

const BY_CODE = new Map<number | undefined, Command>(
  Object.entries(COMMANDS).map(([name, layout]) => [layout.code, { ...layout, name: name as CommandName }]),
);

export function commandOf(code: number | undefined): Command | undefined {
  return BY_CODE.get(code);
}

export const REPLY = {
  version: 0x81,
  ack: 0x82,
  nak: 0x83,
  pong: 0x85,
  clock: 0x87,
  directoryEntry: 0x90,
  listEnd: 0x91,
  fileData: 0x92,
  driveStatus: 0x93,
  sectorData: 0x94,
  mountInfo: 0x95,
  maxDrives: 0x96,
} as const;

/** The byte after a NAK. The guide lists these in decimal, unlike all else. */
export const NAK_CODES = {
  "not-ready": 10,
  "already-mounted": 11,
  "not-found": 12,
  "write-protected": 13,
  "bad-drive": 14,
  "bad-track": 15,
  "bad-sector": 16,
  "read-error": 17,
  "write-error": 18,
  "no-device": 19,
  "not-implemented": 20,
} as const;

export type NakName = keyof typeof NAK_CODES;

export const STATUS_MOUNTED = 0x01;
export const STATUS_READ_ONLY = 0x02;

/** The timer's period for each value of SET_TIMER; 0 stops it. */
export const TIMER_PERIODS_MS = [0, 10, 20, 30, 40, 50, 100, 250, 500, 1000] as const;
export type TimerPeriod = (typeof TIMER_PERIODS_MS)[number];

/** For the size codes 1 to 4. */
export const SECTOR_SIZES = [128, 256, 512, 1024] as const;
export type SectorSize = (typeof SECTOR_SIZES)[number];

/** The original firmware ignores the code and moves 256 bytes, so hosts exist that send any value for that. */
export function sectorSize(code: number): SectorSize {
  return SECTOR_SIZES[code - 1] ?? 256;
}

/** WRITE_BYTES counts this many as 0. */
export const LONGEST_WRITE = 256;

/** The length of the command that the bytes start with, or `undefined` until all of it is there. */
export function commandLength(bytes: Buffer): number | undefined {
  const command = commandOf(bytes[0]);
  let length = 1 + (command?.fixed ?? 0);
  if (bytes.length < length) return undefined;
  if (command?.then === "name") return bytes.indexOf(0, length) + 1 || undefined;
  if (command?.then === "sector") length += sectorSize(bytes.readUInt8(2));
  if (command?.then === "counted") length += bytes.readUInt8(1) || LONGEST_WRITE;
  return bytes.length < length ? undefined : length;
}

/** Some bytes, then a name ended by zero. */
export function withName(start: readonly number[], name: string): Buffer {
  return Buffer.concat([Uint8Array.from(start), Buffer.from(`${name}\0`, "latin1")]);
}
