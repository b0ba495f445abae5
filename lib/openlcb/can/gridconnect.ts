/** GridConnect, the text form of CAN frames that hubs and most adapters use: `:X195B4AAAN0102;` */
import { hexByte, toHex } from "../../core/hex";
import { FRAME_BYTES, HEADER_MASK, type CanFrame } from "./frame";

const HEADER_DIGITS = 8;
const LOWER_CASE_BIT = 0x20;
const [COLON, SEMICOLON, EXTENDED, STANDARD, NORMAL, REMOTE] = Buffer.from(":;XSNR");
/** The value of each byte as a hex digit, or NaN. */
const HEX_DIGITS = Array.from({ length: 256 }, (_, byte) => parseInt(String.fromCharCode(byte), 16));

export function headerDigits(header: number): string {
  return hexByte(header >> 24) + hexByte(header >> 16) + hexByte(header >> 8) + hexByte(header);
}

/** `:X195B4AAAN0102;` */
export function formatFrame({ header, data }: CanFrame): string {
  return `:X${headerDigits(header)}N${toHex(data, "")};`;
}

/** Takes either letter case and short headers, and skips whatever lies between frames. */
export class GridConnectReader {
  readonly #malformed: () => void;
  readonly #unpack: (header: number) => number;
  readonly #bytes = new Uint8Array(FRAME_BYTES);
  #expected: "colon" | "type" | "header" | "data" = "colon";
  #header = 0;
  /** How many digits of the header, or of the data, have been read. */
  #digits = 0;

  /** @param unpack is for an adapter that arranges the header's bits in its own way. */
  constructor(malformed: () => void, unpack = (header: number): number => header) {
    this.#malformed = malformed;
    this.#unpack = unpack;
  }

  read(chunk: Uint8Array): CanFrame[] {
    const frames: CanFrame[] = [];
    for (const byte of chunk) {
      const digit = HEX_DIGITS[byte] ?? NaN;
      if (digit >= 0 && this.#expected === "data" && this.#digits < FRAME_BYTES * 2) {
        const index = this.#digits++ >> 1;
        this.#bytes[index] = ((this.#bytes[index] ?? 0) << 4) | digit;
      } else if (digit >= 0 && this.#expected === "header" && this.#digits < HEADER_DIGITS) {
        this.#header = (this.#header << 4) | digit;
        this.#digits++;
      } else if (byte === COLON) {
        if (this.#expected !== "colon") this.#malformed();
        this.#expected = "type";
        this.#header = this.#digits = 0;
      } else if (this.#expected !== "colon") {
        this.#readMark(byte, frames);
      }
    }
    return frames;
  }

  /** A byte inside a frame that is no digit: it starts the header or the data, or else it ends the frame. */
  #readMark(byte: number, frames: CanFrame[]): void {
    const letter = byte & ~LOWER_CASE_BIT;
    const expected = this.#expected;
    if (expected === "type" && letter === EXTENDED) {
      this.#expected = "header";
    } else if (expected === "header" && letter === NORMAL && this.#digits > 0) {
      this.#expected = "data";
      this.#digits = 0;
    } else {
      this.#expected = "colon";
      const header = this.#unpack(this.#header);
      const isWhole = expected === "data" && byte === SEMICOLON && this.#digits % 2 === 0;
      const isOtherProtocol = expected === "type" ? letter === STANDARD : expected === "header" && letter === REMOTE;
      if (isWhole && (header & ~HEADER_MASK) === 0)
        frames.push({ header, data: this.#bytes.slice(0, this.#digits / 2) });
      else if (!isOtherProtocol) this.#malformed();
    }
  }
}
