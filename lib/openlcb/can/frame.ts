import { idBytes, type NodeId } from "../ids";
import { Mti } from "../messages/mti";

/** An extended CAN frame: a 29-bit header and up to 8 bytes. */
export interface CanFrame {
  readonly header: number;
  readonly data: Uint8Array;
}

export const FRAME_BYTES = 8;
export const HEADER_MASK = 0x1fff_ffff;
export const ALIAS_MASK = 0xfff;
export const NO_DATA: Uint8Array = new Uint8Array(0);

/** Sent as 1 and ignored on receipt. */
const RESERVED_BIT = 0x1000_0000;
const MESSAGE_BIT = 0x0800_0000;

export const Control = { reserveId: 0x700, mapDefinition: 0x701, mapEnquiry: 0x702, mapReset: 0x703 } as const;
export const Format = { message: 1, datagramOnly: 2, datagramFirst: 3, datagramMiddle: 4, datagramLast: 5, stream: 7 };

/** In the first data byte of an addressed message. */
export const NOT_LAST = 0x10;
export const NOT_FIRST = 0x20;
export const ADDRESS_BYTES = 2;

/** The frames of an event with payload have an MTI each, and the last one's is that of the whole message. */
export const PAYLOAD_FIRST = 0xf16;
export const PAYLOAD_MIDDLE = 0xf15;

export const sourceAliasOf = (frame: CanFrame): number => frame.header & ALIAS_MASK;
export const isControl = (frame: CanFrame): boolean => (frame.header & MESSAGE_BIT) === 0;
/** A message frame's format, or a Check ID frame's sequence number. */
export const formatOf = (frame: CanFrame): number => (frame.header >> 24) & 0x7;
/** A message's MTI, a datagram's or stream's destination, or a control frame's type. */
export const fieldOf = (frame: CanFrame): number => (frame.header >> 12) & 0xfff;
export const isCheckId = (frame: CanFrame): boolean => isControl(frame) && formatOf(frame) !== 0;

/** Gives nothing for a control frame, or for a frame of a datagram or a stream. */
export const mtiOf = (frame: CanFrame): number | undefined =>
  !isControl(frame) && formatOf(frame) === Format.message ? fieldOf(frame) : undefined;
export const isEventWithPayload = (frame: CanFrame): boolean => mtiOf(frame) === PAYLOAD_FIRST;

const header = (format: number, field: number, alias: number): number =>
  RESERVED_BIT | (format << 24) | (field << 12) | alias;

export function controlFrame(type: number, alias: number, id?: NodeId): CanFrame {
  return { header: header(0, type, alias), data: id === undefined ? NO_DATA : idBytes(id) };
}

export function checkIdFrames(id: NodeId, alias: number): CanFrame[] {
  const quarters = id.replaceAll(".", "").match(/.../g) ?? [];
  return quarters.map((quarter, index) => ({ header: header(7 - index, parseInt(quarter, 16), alias), data: NO_DATA }));
}

/** Cuts data into at least one piece, and makes a frame of each. */
function cut(
  data: Uint8Array,
  size: number,
  frame: (piece: Uint8Array, first: boolean, last: boolean) => CanFrame,
): CanFrame[] {
  const frames: CanFrame[] = [];
  for (let at = 0; at === 0 || at < data.length; at += size) {
    frames.push(frame(Uint8Array.from(data.subarray(at, at + size)), at === 0, at + size >= data.length));
  }
  return frames;
}

/** The frames of one message. Stream data starts with the destination's stream id, which every frame repeats. */
export function messageFrames(mti: number, data: Uint8Array, source: number, destination?: number): CanFrame[] {
  const frame = (format: number, field: number, bytes: Uint8Array): CanFrame => ({
    header: MESSAGE_BIT | header(format, field, source),
    data: bytes,
  });
  if (destination === undefined) {
    if (mti !== Mti.eventWithPayload) return [frame(Format.message, mti, Uint8Array.from(data))];
    return cut(data, FRAME_BYTES, (piece, first, last) =>
      frame(Format.message, first ? PAYLOAD_FIRST : last ? mti : PAYLOAD_MIDDLE, piece),
    );
  }
  if (mti === Mti.datagram) {
    return cut(data, FRAME_BYTES, (piece, first, last) => {
      if (first) return frame(last ? Format.datagramOnly : Format.datagramFirst, destination, piece);
      return frame(last ? Format.datagramLast : Format.datagramMiddle, destination, piece);
    });
  }
  if (mti === Mti.streamData) {
    return cut(data.subarray(1), FRAME_BYTES - 1, (piece) =>
      frame(Format.stream, destination, Uint8Array.of(data[0] ?? 0, ...piece)),
    );
  }
  return cut(data, FRAME_BYTES - ADDRESS_BYTES, (piece, first, last) => {
    const flags = (first ? 0 : NOT_FIRST) | (last ? 0 : NOT_LAST);
    return frame(Format.message, mti, Uint8Array.of(flags | (destination >> 8), destination & 0xff, ...piece));
  });
}
