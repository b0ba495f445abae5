import { Deadline, type Timers } from "../core/timers";

export interface BatchOptions {
  readonly maxBytes: number;
  readonly quietMs: () => number;
  /** Whether what has been collected must go on waiting although the line is quiet. */
  readonly waits?: (bytes: Buffer) => boolean;
}

export type Ending = "flush" | "quiet" | "limit";

const FIRST_CAPACITY = 256;

/** Gathers bytes that arrive one at a time, and hands them on when asked, when full, or when no more come. */
export class ByteBatcher {
  readonly #options: BatchOptions;
  readonly #deliver: (bytes: Buffer, ending: Ending) => void;
  readonly #quiet: Deadline;
  #bytes = Buffer.alloc(0);
  #length = 0;

  constructor(options: BatchOptions, timers: Timers, deliver: (bytes: Buffer, ending: Ending) => void) {
    this.#options = options;
    this.#deliver = deliver;
    this.#quiet = new Deadline(timers, () => {
      if (!options.waits?.(this.bytes)) this.#end("quiet");
    });
  }

  get bytes(): Buffer {
    return this.#bytes.subarray(0, this.#length);
  }

  add(byte: number): void {
    const { maxBytes, quietMs } = this.#options;
    if (this.#length === this.#bytes.length) {
      this.#bytes = Buffer.concat([this.#bytes], Math.min(Math.max(this.#length * 2, FIRST_CAPACITY), maxBytes));
    }
    this.#bytes[this.#length++] = byte;
    if (this.#length === maxBytes) this.#end("limit");
    else this.#quiet.set(quietMs());
  }

  /** Does nothing when empty. Leaves no timer running. */
  flush(): void {
    this.#end("flush");
  }

  #end(ending: Ending): void {
    const { bytes } = this;
    this.#quiet.stop();
    this.#bytes = Buffer.alloc(0);
    this.#length = 0;
    if (bytes.length > 0) this.#deliver(bytes, ending);
  }
}
