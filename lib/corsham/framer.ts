import { Silence } from "../core/silence";
import type { Timers } from "../core/timers";
import { commandLength, commandOf } from "./protocol";

export const SILENCE_MS = 250;
/** Far longer than any valid name. The rest of a longer one is read and thrown away. */
const MAX_NAME_BYTES = 64;
const NOTHING = Buffer.alloc(0);

/** Cuts a host's bytes into commands. The protocol has no framing, so a silent gap drops half a command. */
export class CommandFramer {
  readonly #silence: Silence;
  #bytes: Buffer = NOTHING;

  /** @param dropped gets the code of a command that was cut short. */
  constructor(timers: Timers, silenceMs: () => number, dropped: (code: number) => void) {
    this.#silence = new Silence(timers, silenceMs, () => {
      const code = this.#bytes.readUInt8(0);
      this.#bytes = NOTHING;
      dropped(code);
    });
  }

  get isEmpty(): boolean {
    return this.#bytes.length === 0;
  }

  push(chunk: Buffer): void {
    this.#bytes = this.isEmpty ? chunk : Buffer.concat([this.#bytes, chunk]);
    this.#silence.clear();
  }

  /** The next whole command. Finding only part of one starts the wait for the rest. */
  next(): Buffer | undefined {
    const bytes = this.#bytes;
    if (bytes.length === 0) return undefined;
    const length = commandLength(bytes);
    if (length === undefined) {
      if (commandOf(bytes[0])?.then === "name") this.#bytes = bytes.subarray(0, MAX_NAME_BYTES);
      this.#silence.begin();
      return undefined;
    }
    const isAll = length === bytes.length;
    this.#bytes = isAll ? NOTHING : bytes.subarray(length);
    return isAll ? bytes : bytes.subarray(0, length);
  }

  stop(): void {
    this.#bytes = NOTHING;
    this.#silence.stop();
  }
}
