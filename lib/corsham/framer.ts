import { Deadline, type Timers } from "../core/timers";
import { commandLength, commandOf } from "./protocol";

export const SILENCE_MS = 250;
/** Far more than any name that is accepted. What comes beyond it is taken in and forgotten. */
const KEPT_OF_A_NAME = 64;
/** After a stall, timers run before sockets are read, so the silence is believed only on a second look. */
const SECOND_LOOK_MS = 10;
const NOTHING = Buffer.alloc(0);

/** Cuts a host's bytes into commands. The protocol has no framing, so a silent gap drops half a command. */
export class CommandFramer {
  readonly #silenceMs: number;
  readonly #silence: Deadline;
  readonly #secondLook: Deadline;
  #bytes: Buffer = NOTHING;

  /** @param dropped gets the code of a command that was cut short. */
  constructor(timers: Timers, silenceMs: number, dropped: (code: number) => void) {
    this.#silenceMs = silenceMs;
    this.#silence = new Deadline(timers, () => this.#secondLook.set(SECOND_LOOK_MS));
    this.#secondLook = new Deadline(timers, () => {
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
    this.#secondLook.clear();
  }

  /** The next whole command. Finding only part of one starts the wait for the rest. */
  next(): Buffer | undefined {
    const bytes = this.#bytes;
    if (bytes.length === 0) return undefined;
    const length = commandLength(bytes);
    if (length === undefined) {
      if (commandOf(bytes[0])?.then === "name") this.#bytes = bytes.subarray(0, KEPT_OF_A_NAME);
      this.#silence.set(this.#silenceMs - SECOND_LOOK_MS);
      return undefined;
    }
    const isAll = length === bytes.length;
    this.#bytes = isAll ? NOTHING : bytes.subarray(length);
    return isAll ? bytes : bytes.subarray(0, length);
  }

  stop(): void {
    this.#bytes = NOTHING;
    this.#silence.stop();
    this.#secondLook.stop();
  }
}
