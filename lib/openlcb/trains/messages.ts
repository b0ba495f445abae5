/** The contents of Train Control commands and replies. */
import { isMoving, MOVING_SPEEDS, speedAt } from "../../core/dcc/speeds";
import type { Motion } from "../../layout/trains/cab";
import { decodeFloat, encodeFloat } from "../cdi/floats";

/** Each instruction's first bytes, and how many must follow them in a command and in a reply. */
const INSTRUCTIONS = {
  setSpeed: { code: [0x00], command: 2 },
  setFunction: { code: [0x01], command: 5 },
  emergencyStop: { code: [0x02], command: 0 },
  querySpeed: { code: [0x10], command: 0, reply: 2 },
  queryFunction: { code: [0x11], command: 3, reply: 5 },
  assignController: { code: [0x20, 0x01], command: 7, reply: 1 },
  releaseController: { code: [0x20, 0x02], command: 7 },
  queryController: { code: [0x20, 0x03], command: 0, reply: 1 },
  controllerChanging: { code: [0x20, 0x04], command: 7, reply: 1 },
  attachListener: { code: [0x30, 0x01], command: 7, reply: 8 },
  detachListener: { code: [0x30, 0x02], command: 7, reply: 8 },
  queryListener: { code: [0x30, 0x03], command: 0, reply: 1 },
  reserve: { code: [0x40, 0x01], command: 0, reply: 1 },
  endReservation: { code: [0x40, 0x02], command: 0 },
  /** The train asks with the reply, and its controller answers with the command, which does nothing else. */
  heartbeat: { code: [0x40, 0x03], command: 0, reply: 0 },
} satisfies Record<string, Layout>;

interface Layout {
  readonly code: readonly number[];
  readonly command: number;
  readonly reply?: number;
}

export type Instruction = keyof typeof INSTRUCTIONS;
export type Velocity = Pick<Motion, "speed" | "direction">;

export interface TrainMessage {
  readonly instruction: Instruction;
  /** The bytes after the instruction's own. */
  readonly rest: Uint8Array;
}

/** Set in the first byte of a command that a train passes on to its listeners. */
export const FORWARDED = 0x80;
/** Set in the first byte of a speed, even of zero. */
export const REVERSE = 0x80;
/** Set in the status byte of the reply to `querySpeed`. */
export const IN_EMERGENCY_STOP = 0x01;
export const NO_FLAGS = [0];
export const ACCEPTED = 0;
export const ListenerFlag = { reversed: 0x02, headlight: 0x04, otherFunctions: 0x08, hidden: 0x80 } as const;

/** LCC counts in scale metres a second. Command stations take one mile an hour as one of DCC's 126 steps. */
const TOP_METRES_PER_SECOND = MOVING_SPEEDS * 0.44704;

export function encodeTrainMessage(instruction: Instruction, ...rest: Iterable<number>[]): Uint8Array {
  return Uint8Array.from([...INSTRUCTIONS[instruction].code, ...rest.flatMap((part) => [...part])]);
}

/** Gives `undefined` for an instruction that is unknown or cut short. */
export function decodeTrainMessage(form: "command" | "reply", data: Uint8Array): TrainMessage | undefined {
  const start = data.slice(0, 2).map((byte, index) => (index === 0 && form === "command" ? byte & ~FORWARDED : byte));
  for (const [instruction, layout] of Object.entries(INSTRUCTIONS) as [Instruction, Layout][]) {
    const rest = data.subarray(layout.code.length);
    const isLongEnough = rest.length >= (layout[form] ?? Infinity);
    if (isLongEnough && layout.code.every((byte, index) => start[index] === byte)) return { instruction, rest };
  }
  return undefined;
}

/** Whether the instruction changes how the train moves, or one of its functions. */
export function isOperation(instruction: Instruction): boolean {
  return instruction === "setSpeed" || instruction === "setFunction" || instruction === "emergencyStop";
}

export function encodeVelocity({ speed, direction }: Velocity): Uint8Array {
  const size = isMoving(speed) ? ((speed - 1) / MOVING_SPEEDS) * TOP_METRES_PER_SECOND : 0;
  return encodeFloat(direction === "reverse" ? -size : size, 2);
}

/** Reads the first two bytes. Gives `undefined` where the train says that it does not know. */
export function decodeVelocity(bytes: Uint8Array): Velocity | undefined {
  const size = Math.abs(decodeFloat(Buffer.from(bytes.subarray(0, 2))));
  if (Number.isNaN(size)) return undefined;
  const direction = (bytes[0] ?? 0) & REVERSE ? "reverse" : "forward";
  return { speed: speedAt(Math.min(1, size / TOP_METRES_PER_SECOND)), direction };
}

/** A function's number takes three bytes, and the value that may follow it takes two. */
export function encodeFunction(number: number, value?: number): Uint8Array {
  const bytes = Buffer.alloc(value === undefined ? 3 : 5);
  bytes.writeUIntBE(number, 0, 3);
  if (value !== undefined) bytes.writeUInt16BE(value, 3);
  return bytes;
}

export function decodeFunction(rest: Uint8Array): { number: number; value: number } {
  const bytes = Buffer.concat([rest], 5);
  return { number: bytes.readUIntBE(0, 3), value: bytes.readUInt16BE(3) };
}
