import type { CanFrame } from "./frame";
import { formatFrame, GridConnectReader } from "./gridconnect";
import { formatSlcan, SlcanReader } from "./slcan";

/** How one family of adapters writes CAN frames as text. */
export interface Dialect {
  /** Sent once, when the link opens. */
  readonly greeting?: string;
  /** Turns received bytes, split anywhere, into frames. 11-bit and remote frames are not OpenLCB's, and are skipped. */
  reader(malformed: () => void): { read(chunk: Uint8Array): CanFrame[] };
  encode(frames: readonly CanFrame[]): Buffer;
}

export type DialectName = "gridconnect" | "tch" | "merg" | "slcan";

/** MERG adapters show the header as their CAN controller's registers hold it, with a gap after the top 11 bits. */
const MERG_EXTENDED = 0x0008_0000;
const LOW_18_BITS = 0x0003_ffff;
const HIGH_11_BITS = 0x1ffc_0000;
const packMerg = (header: number): number => ((header & HIGH_11_BITS) << 3) | MERG_EXTENDED | (header & LOW_18_BITS);
const unpackMerg = (packed: number): number => ((packed >>> 3) & HIGH_11_BITS) | (packed & LOW_18_BITS);

function encoder(format: (frame: CanFrame) => string): Dialect["encode"] {
  return (frames) => Buffer.from(frames.map(format).join(""), "latin1");
}

export const DIALECTS: Readonly<Record<DialectName, Dialect>> = {
  gridconnect: {
    reader: (malformed) => new GridConnectReader(malformed),
    encode: encoder((frame) => `${formatFrame(frame)}\n`),
  },
  tch: {
    reader: (malformed) => new GridConnectReader(malformed),
    // A TCH adapter wants `!` in place of `:`, and every character twice.
    encode: encoder((frame) => formatFrame(frame).replace(":", "!").replace(/./g, "$&$&")),
  },
  merg: {
    reader: (malformed) => new GridConnectReader(malformed, unpackMerg),
    encode: encoder(({ header, data }) => formatFrame({ header: packMerg(header), data })),
  },
  slcan: {
    // Close first: an adapter left open by an earlier run refuses to take a bit rate. S4 is 125 kbit/s.
    greeting: "C\rS4\rO\r",
    reader: (malformed) => new SlcanReader(malformed),
    encode: encoder(formatSlcan),
  },
};
