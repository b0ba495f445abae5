/** GridConnect in the one form that we write, as most programs do: upper case, eight header digits, a line feed. */
import { hexByte } from "../../core/hex";
import { FRAME_BYTES, HEADER_MASK, NO_DATA, type CanFrame } from "./frame";

const twoCharacters = (text: string): number => (text.charCodeAt(0) << 8) | text.charCodeAt(1);
const HEX_PAIRS = Uint16Array.from({ length: 256 }, (_, byte) => twoCharacters(hexByte(byte)));
/** The other way round, and -1 for two characters that are no such pair. */
const PAIR_BYTES = new Int16Array(0x1_0000).fill(-1);
for (const [byte, pair] of HEX_PAIRS.entries()) PAIR_BYTES[pair] = byte;
const START = twoCharacters(":X");
const END = twoCharacters(";\n");
const NORMAL = "N".charCodeAt(0);
const DATA_AT = ":X00000000N".length;
const EMPTY_FRAME_LENGTH = ":X00000000N;\n".length;

/** Writes straight into one buffer, since a hub does this for every frame that it passes on. */
export function writePlain(frames: readonly CanFrame[]): Buffer {
  let length = 0;
  for (const { data } of frames) length += EMPTY_FRAME_LENGTH + data.length * 2;
  const text = Buffer.allocUnsafe(length);
  const view = new DataView(text.buffer, text.byteOffset, length);
  let at = 0;
  for (const { header, data } of frames) {
    view.setUint16(at, START);
    at += 2;
    for (let shift = 24; shift >= 0; shift -= 8, at += 2) view.setUint16(at, HEX_PAIRS[(header >>> shift) & 0xff] ?? 0);
    view.setUint8(at++, NORMAL);
    for (let index = 0; index < data.length; index++, at += 2) view.setUint16(at, HEX_PAIRS[data[index] ?? 0] ?? 0);
    view.setUint16(at, END);
    at += 2;
  }
  return text;
}

const byteAt = (view: DataView, at: number): number => PAIR_BYTES[view.getUint16(at)] ?? -1;

/** Takes whole frames for as long as they are in this form, and tells where it stopped. */
export function readPlain(text: Uint8Array, frames: CanFrame[]): number {
  const view = new DataView(text.buffer, text.byteOffset, text.length);
  const last = text.length - 2;
  let at = 0;
  while (at + DATA_AT <= last && view.getUint16(at) === START) {
    const start = at + DATA_AT;
    const high = (byteAt(view, at + 2) << 8) | byteAt(view, at + 4);
    const low = (byteAt(view, at + 6) << 8) | byteAt(view, at + 8);
    const header = (high << 16) | low;
    if ((high | low) < 0 || (header & ~HEADER_MASK) !== 0 || view.getUint8(start - 1) !== NORMAL) break;
    const furthest = Math.min(last, start + FRAME_BYTES * 2);
    let end = start;
    while (end <= furthest && view.getUint16(end) !== END) end += 2;
    if (end > furthest) break;
    const length = (end - start) >> 1;
    const data = length === 0 ? NO_DATA : new Uint8Array(length);
    let allBits = 0;
    for (let index = 0; index < length; index++) allBits |= data[index] = byteAt(view, start + index * 2);
    if (allBits < 0) break;
    frames.push({ header, data });
    at = end + 2;
  }
  return at;
}
