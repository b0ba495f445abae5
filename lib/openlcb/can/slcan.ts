/** SLCAN, the text form of CAN frames that Lawicel adapters use: `T195B4AAA20102` and a carriage return. */
import { toHex } from "../../core/hex";
import type { CanFrame } from "./frame";
import { headerDigits } from "./gridconnect";

const [T, CR] = Buffer.from("T\r");
const SLCAN_FRAME = /^([01][\da-f]{7})([0-8])((?:[\da-f]{2})*)$/i;
const TIMESTAMP_DIGITS = 4;
/** Eight digits of header, one of length, sixteen of data, and a timestamp. */
const LONGEST_SLCAN_LINE = 8 + 1 + 16 + TIMESTAMP_DIGITS;

export function formatSlcan({ header, data }: CanFrame): string {
  return `T${headerDigits(header)}${data.length}${toHex(data, "")}\r`;
}

/** Skips everything outside a `T` line, which is an acknowledgement or a frame of another protocol. */
export class SlcanReader {
  readonly #malformed: () => void;
  #line: string | undefined;

  constructor(malformed: () => void) {
    this.#malformed = malformed;
  }

  read(chunk: Uint8Array): CanFrame[] {
    const frames: CanFrame[] = [];
    for (const byte of chunk) {
      if (byte === T) {
        if (this.#line !== undefined) this.#malformed();
        this.#line = "";
      } else if (this.#line !== undefined && byte !== CR && this.#line.length < LONGEST_SLCAN_LINE) {
        this.#line += String.fromCharCode(byte);
      } else if (this.#line !== undefined) {
        const frame = byte === CR ? slcanFrame(this.#line) : undefined;
        if (frame) frames.push(frame);
        else this.#malformed();
        this.#line = undefined;
      }
    }
    return frames;
  }
}

function slcanFrame(line: string): CanFrame | undefined {
  const [, header, length, digits] = SLCAN_FRAME.exec(line) ?? [];
  if (header === undefined || digits === undefined) return undefined;
  const wanted = Number(length) * 2;
  if (digits.length !== wanted && digits.length !== wanted + TIMESTAMP_DIGITS) return undefined;
  return { header: parseInt(header, 16), data: Uint8Array.from(Buffer.from(digits.slice(0, wanted), "hex")) };
}
