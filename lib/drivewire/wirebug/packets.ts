/** WireBug's packets: 24 bytes, of which the last is the sum of the others. */
import { Op } from "../opcodes";

export const PACKET_BYTES = 24;
const SUM_AT = PACKET_BYTES - 1;

export const Command = {
  readRegisters: 0x52,
  writeRegisters: 0x72,
  readMemory: 0x4d,
  writeMemory: 0x6d,
  go: 0x47,
} as const;
export const Answer = { ok: 0x00, illegalNumber: 0x10, checksum: 0xf3 } as const;
export const BYTES_PER_READ = 22;
export const BYTES_PER_WRITE = 19;

/** `document` is DriveWire 3 as published; `nitros9` is what the `wbug` module really sends and expects. */
export const WIREBUG_LAYOUTS = ["document", "nitros9"] as const;
export type WireBugLayout = (typeof WIREBUG_LAYOUTS)[number];

export interface WireBugTarget {
  /** 2 or 3, for a Color Computer 2 or 3. */
  readonly model: number;
  readonly cpu: "6809" | "6309";
}

const CPU_CODES = { "6809": 0x08, "6309": 0x03 } as const;

export type RegisterName = "dp" | "cc" | "a" | "b" | "e" | "f" | "x" | "y" | "u" | "md" | "v" | "sp" | "pc";
/** `e`, `f`, `md` and `v` exist only on a 6309. */
export type Registers = Partial<Record<RegisterName, number>>;

/** Where each register lies in a packet, high byte first. */
export type RegisterMap = Readonly<Partial<Record<RegisterName, readonly number[]>>>;

// prettier-ignore
const DOCUMENT: RegisterMap = {
  dp: [1], cc: [2], a: [3], b: [4], e: [5], f: [6], x: [7, 8], y: [9, 10], u: [11, 12],
  md: [13], v: [14, 15], sp: [16, 17], pc: [18, 19],
};

export const REGISTER_MAPS: Readonly<Record<WireBugLayout, { read: RegisterMap; write: RegisterMap }>> = {
  document: { read: DOCUMENT, write: DOCUMENT },
  nitros9: {
    read: { ...DOCUMENT, e: [6], f: [5], x: [8, 7], y: [10, 9], u: [12, 11] },
    write: { dp: [1], a: [3], b: [4], e: [5], f: [6], x: [7, 8], y: [9, 10], u: [11, 12], pc: [17, 18] },
  },
};

const ONLY_6309: readonly RegisterName[] = ["e", "f", "md", "v"];

export function registerNames(map: RegisterMap, cpu: WireBugTarget["cpu"]): RegisterName[] {
  return (Object.keys(map) as RegisterName[]).filter((name) => cpu === "6309" || !ONLY_6309.includes(name));
}

export function packet(first: number, body: ArrayLike<number> = []): Buffer {
  const bytes = Buffer.alloc(PACKET_BYTES);
  bytes[0] = first;
  bytes.set(body, 1);
  bytes[SUM_AT] = packetSum(bytes);
  return bytes;
}

export function hasGoodSum(bytes: Buffer): boolean {
  return bytes[SUM_AT] === packetSum(bytes);
}

export function memoryPacket(command: number, address: number, count: number, data: Iterable<number> = []): Buffer {
  return packet(command, [address >> 8, address & 0xff, count, ...data]);
}

export function encodeEntry({ model, cpu }: WireBugTarget): Buffer {
  return packet(Op.wireBug, [model, CPU_CODES[cpu]]);
}

/** The sum is not checked, because the document leaves the entry packet's last byte undefined. */
export function decodeEntry(bytes: Buffer, start: number): WireBugTarget | undefined {
  const cpu = (["6809", "6309"] as const).find((name) => CPU_CODES[name] === bytes[start + 2]);
  return cpu && { model: bytes.readUInt8(start + 1), cpu };
}

export function encodeRegisters(command: number, map: RegisterMap, registers: Registers): Buffer {
  const bytes = Buffer.alloc(SUM_AT);
  for (const name of registerNames(map, "6309")) {
    map[name]?.toReversed().forEach((at, index) => (bytes[at] = (registers[name] ?? 0) >> (8 * index)));
  }
  return packet(command, bytes.subarray(1));
}

export function decodeRegisters(bytes: Buffer, map: RegisterMap, cpu: WireBugTarget["cpu"]): Registers {
  const registers: Registers = {};
  for (const name of registerNames(map, cpu)) {
    registers[name] = map[name]?.reduce((value, at) => (value << 8) | bytes.readUInt8(at), 0);
  }
  return registers;
}

function packetSum(bytes: Buffer): number {
  return bytes.subarray(0, SUM_AT).reduce((sum, byte) => sum + byte, 0) & 0xff;
}
