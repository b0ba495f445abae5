import { checksum, frameLength, MAX_FRAME_BYTES, OPCODE_FLAG } from "../messages/frame";

/** Finds whole messages in a byte stream, whatever the noise and however it is split. */
export class Framer {
  /** Messages dropped for a wrong checksum, an impossible length, or being cut short by the next. */
  damaged = 0;
  /** Bytes that belonged to no message. */
  noise = 0;
  readonly #deliver: (frame: Uint8Array) => void;
  readonly #held = new Uint8Array(MAX_FRAME_BYTES);
  #count = 0;
  #length = 0;

  /** @param deliver gets each good message, checksum included, in bytes that it may keep. */
  constructor(deliver: (frame: Uint8Array) => void) {
    this.#deliver = deliver;
  }

  push(chunk: Uint8Array): void {
    for (let index = 0; index < chunk.length; index++) {
      const byte = chunk[index] ?? 0;
      if (byte >= OPCODE_FLAG) this.#start(byte);
      else if (this.#count === 0) this.noise++;
      else this.#append(byte);
    }
  }

  #start(opcode: number): void {
    if (this.#count > 0) this.damaged++;
    this.#held[0] = opcode;
    this.#count = 1;
  }

  #append(byte: number): void {
    if (this.#count === 1) this.#length = frameLength(this.#held[0] ?? 0, byte);
    this.#held[this.#count++] = byte;
    if (this.#count < this.#length) return;
    this.#count = 0;
    if (this.#length > 0 && checksum(this.#held, this.#length) === 0) this.#deliver(this.#held.slice(0, this.#length));
    else this.damaged++;
  }
}
