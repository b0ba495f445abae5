import { hexByte, toHex } from "../core/hex";
import type { CanFrame } from "./frame";
import { GridConnectReader, SlcanReader, type FrameReader } from "./frame-reader";

/** How one family of adapters writes CAN frames as text. */
export interface Dialect {
  /** Sent once, when the link opens. */
  readonly greeting?: string;
  reader(malformed: () => void): FrameReader;
  encode(frames: readonly CanFrame[]): Buffer;
}

export type DialectName = "gridconnect" | "tch" | "merg" | "slcan";

const twoCharacters = (text: string): number => (text.charCodeAt(0) << 8) | text.charCodeAt(1);
const HEX_PAIRS = Uint16Array.from({ length: 256 }, (_, byte) => twoCharacters(hexByte(byte)));
const START = twoCharacters(":X");
const END = twoCharacters(";\n");
const NORMAL = "N".charCodeAt(0);
const EMPTY_FRAME_LENGTH = ":X00000000N;\n".length;

/** Writes straight into one buffer, since a hub does this for every frame that it passes on. */
function encodeGridConnect(frames: readonly CanFrame[]): Buffer {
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

/** `:X195B4AAAN0102;` */
export function formatFrame(frame: CanFrame): string {
  return encodeGridConnect([frame]).toString("latin1").trimEnd();
}

/** MERG adapters show the header as their CAN controller's registers hold it, with a gap after the top 11 bits. */
const MERG_EXTENDED = 0x0008_0000;
const LOW_18_BITS = 0x0003_ffff;
const HIGH_11_BITS = 0x1ffc_0000;
const packMerg = (header: number): number => ((header & HIGH_11_BITS) << 3) | MERG_EXTENDED | (header & LOW_18_BITS);
const unpackMerg = (packed: number): number => ((packed >>> 3) & HIGH_11_BITS) | (packed & LOW_18_BITS);

const joined = (frames: readonly CanFrame[], format: (frame: CanFrame) => string): Buffer =>
  Buffer.from(frames.map(format).join(""), "latin1");

export const DIALECTS: Readonly<Record<DialectName, Dialect>> = {
  gridconnect: { reader: (malformed) => new GridConnectReader(malformed), encode: encodeGridConnect },
  tch: {
    reader: (malformed) => new GridConnectReader(malformed),
    encode: (frames) => joined(frames, (frame) => formatFrame(frame).replace(":", "!").replace(/./g, "$&$&")),
  },
  merg: {
    reader: (malformed) => new GridConnectReader(malformed, unpackMerg),
    encode: (frames) => joined(frames, ({ header, data }) => formatFrame({ header: packMerg(header), data })),
  },
  slcan: {
    // Close first: an adapter left open by an earlier run refuses to take a bit rate. S4 is 125 kbit/s.
    greeting: "C\rS4\rO\r",
    reader: (malformed) => new SlcanReader(malformed),
    encode: (frames) =>
      joined(frames, ({ header, data }) => {
        return `T${header.toString(16).toUpperCase().padStart(8, "0")}${data.length}${toHex(data, "")}\r`;
      }),
  },
};
