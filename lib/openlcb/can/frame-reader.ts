import { FRAME_BYTES, HEADER_MASK, NO_DATA, type CanFrame } from "./frame";
import { readPlain } from "./gridconnect";

/** Turns received bytes, split anywhere, into frames. 11-bit and remote frames are not OpenLCB's, and are skipped. */
export interface FrameReader {
  read(chunk: Uint8Array): CanFrame[];
  /** The last chunk was exactly its frames in plain GridConnect, as we would write them, so a hub can pass it on. */
  readonly wasPlain?: boolean;
}

const code = (character: string): number => character.charCodeAt(0);
const [COLON, SEMICOLON, X, S, N, R, T, CR] = [":", ";", "X", "S", "N", "R", "T", "\r"].map(code);
const LOWER_CASE_BIT = 0x20;
const HEADER_DIGITS = 8;

const NIBBLES = Int8Array.from({ length: 256 }, (_, byte) =>
  /[\da-f]/i.test(String.fromCharCode(byte)) ? parseInt(String.fromCharCode(byte), 16) : -1,
);

const BETWEEN = 0;
const TYPE = 1;
const HEADER = 2;
const DATA = 3;

/** `:X195B4AAAN0102;` */
export class GridConnectReader implements FrameReader {
  wasPlain = false;
  readonly #malformed: () => void;
  readonly #unpack: ((header: number) => number) | undefined;
  readonly #bytes = new Uint8Array(FRAME_BYTES);
  #state = BETWEEN;
  #header = 0;
  #digits = 0;

  constructor(malformed: () => void, unpack?: (header: number) => number) {
    this.#malformed = malformed;
    this.#unpack = unpack;
  }

  read(chunk: Uint8Array): CanFrame[] {
    const frames: CanFrame[] = [];
    const plainEnd = this.#state === BETWEEN && !this.#unpack ? readPlain(chunk, frames) : 0;
    this.wasPlain = plainEnd === chunk.length;
    if (!this.wasPlain) this.#readAny(chunk, plainEnd, frames);
    return frames;
  }

  #readAny(chunk: Uint8Array, from: number, frames: CanFrame[]): void {
    const bytes = this.#bytes;
    let state = this.#state;
    let header = this.#header;
    let digits = this.#digits;
    for (let index = from; index < chunk.length; index++) {
      const byte = chunk[index] ?? 0;
      const nibble = NIBBLES[byte] ?? -1;
      if (nibble >= 0 && state === DATA && digits < FRAME_BYTES * 2) {
        const next = digits % 2 === 0 && index + 1 < chunk.length ? (NIBBLES[chunk[index + 1] ?? 0] ?? -1) : -1;
        // Both digits of a byte are taken in one step when both are here, as they nearly always are.
        bytes[digits >> 1] = next >= 0 ? (nibble << 4) | next : ((bytes[digits >> 1] ?? 0) << 4) | nibble;
        digits += next >= 0 ? 2 : 1;
        if (next >= 0) index++;
      } else if (nibble >= 0 && state === HEADER && digits < HEADER_DIGITS) {
        header = (header << 4) | nibble;
        digits++;
      } else if (byte === COLON) {
        if (state !== BETWEEN) this.#malformed();
        state = TYPE;
        header = digits = 0;
      } else if (state !== BETWEEN) {
        const letter = byte & ~LOWER_CASE_BIT;
        if (state === TYPE && letter === X) {
          state = HEADER;
        } else if (state === HEADER && letter === N && digits > 0) {
          state = DATA;
          digits = 0;
        } else {
          if (state === DATA && byte === SEMICOLON && digits % 2 === 0) this.#finish(frames, header, digits / 2);
          else if (!(state === TYPE && letter === S) && !(state === HEADER && letter === R)) this.#malformed();
          state = BETWEEN;
        }
      }
    }
    this.#state = state;
    this.#header = header;
    this.#digits = digits;
  }

  #finish(frames: CanFrame[], packed: number, length: number): void {
    const header = this.#unpack?.(packed) ?? packed;
    if ((header & ~HEADER_MASK) !== 0) {
      this.#malformed();
      return;
    }
    const data = length === 0 ? NO_DATA : new Uint8Array(length);
    for (let index = 0; index < length; index++) data[index] = this.#bytes[index] ?? 0;
    frames.push({ header, data });
  }
}

const SLCAN_FRAME = /^([01][\da-f]{7})([0-8])((?:[\da-f]{2})*)$/i;
const TIMESTAMP_DIGITS = 4;
const LONGEST_SLCAN_LINE = HEADER_DIGITS + 1 + FRAME_BYTES * 2 + TIMESTAMP_DIGITS;

/** `T195B4AAA20102` and a carriage return. Everything outside such a line is an acknowledgement or not ours. */
export class SlcanReader implements FrameReader {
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
