import { toHex } from "../../core/hex";
import type { CanFrame } from "./frame";
import { GridConnectReader, SlcanReader, type FrameReader } from "./frame-reader";
import { writePlain } from "./gridconnect";

/** How one family of adapters writes CAN frames as text. */
export interface Dialect {
  /** Sent once, when the link opens. */
  readonly greeting?: string;
  reader(malformed: () => void): FrameReader;
  encode(frames: readonly CanFrame[]): Buffer;
}

export type DialectName = "gridconnect" | "tch" | "merg" | "slcan";

/** `:X195B4AAAN0102;` */
export function formatFrame(frame: CanFrame): string {
  return writePlain([frame]).toString("latin1").trimEnd();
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
  gridconnect: { reader: (malformed) => new GridConnectReader(malformed), encode: writePlain },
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
