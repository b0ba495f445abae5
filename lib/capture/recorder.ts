import { mkdir, open, type FileHandle } from "node:fs/promises";
import { dirname } from "node:path";
import type { BusName } from "../buses";
import { SignalboxError, toError } from "../core/errors";
import { Deadline, systemTimers, type Timers } from "../core/timers";
import { captureHeading, captureLine, MAX_CAPTURE_BYTES } from "./format";

/** Lines are gathered for this long, to spare an SD card many small writes. */
const FLUSH_MS = 1000;

export interface RecorderOptions {
  readonly bus: BusName;
  /** Goes under the first line. */
  readonly comment?: string;
  readonly maxBytes?: number;
  readonly timers?: Timers;
}

/** Writes traffic to a new capture file until it is stopped, full, or the disk fails. */
export class Recorder {
  /** Resolves once the file is closed, with the cause if the recording ended by itself. */
  readonly ended: Promise<SignalboxError | undefined>;
  readonly #file: FileHandle;
  readonly #timers: Timers;
  readonly #maxBytes: number;
  readonly #start: number;
  readonly #flushSoon: Deadline;
  #end: ((problem: SignalboxError | undefined) => void) | undefined;
  #writes: Promise<SignalboxError | undefined> = Promise.resolve(undefined);
  #unwritten = "";
  #bytes = 0;
  #messages = 0;

  /** Never replaces a file that exists. */
  static async create(path: string, options: RecorderOptions): Promise<Recorder> {
    try {
      await mkdir(dirname(path), { recursive: true });
      return new Recorder(await open(path, "ax"), options);
    } catch (cause) {
      throw writeError(cause);
    }
  }

  private constructor(file: FileHandle, { bus, comment = "", maxBytes, timers = systemTimers }: RecorderOptions) {
    this.#file = file;
    this.#timers = timers;
    this.#maxBytes = Math.min(maxBytes ?? Infinity, MAX_CAPTURE_BYTES);
    this.#start = timers.now();
    this.#flushSoon = new Deadline(timers, () => this.#flush());
    this.ended = new Promise<SignalboxError | undefined>((resolve) => (this.#end = resolve)).then(async (problem) => {
      const failure = await this.#writes;
      return (await file.close().then(() => failure, writeError)) ?? problem;
    });
    this.#append(captureHeading(bus, comment));
  }

  get messages(): number {
    return this.#messages;
  }

  add(wire: string, own: boolean, comment?: string): void {
    if (this.#append(captureLine({ ms: this.#timers.now() - this.#start, own, wire }, comment))) this.#messages++;
  }

  stop(): Promise<SignalboxError | undefined> {
    this.#finish(undefined);
    return this.ended;
  }

  #append(text: string): boolean {
    if (!this.#end) return false;
    this.#bytes += Buffer.byteLength(text);
    if (this.#bytes > this.#maxBytes) {
      this.#finish(new SignalboxError("limit", `The recording stopped at its limit of ${this.#maxBytes} bytes`));
      return false;
    }
    this.#unwritten += text;
    if (!this.#flushSoon.pending) this.#flushSoon.set(FLUSH_MS);
    return true;
  }

  #flush(): void {
    const text = this.#unwritten;
    this.#unwritten = "";
    this.#writes = this.#writes.then(async (earlier) => {
      const failure = earlier ?? (await this.#file.appendFile(text).then(() => undefined, writeError));
      if (failure) this.#finish(failure);
      return failure;
    });
  }

  #finish(problem: SignalboxError | undefined): void {
    const end = this.#end;
    if (!end) return;
    this.#end = undefined;
    this.#flushSoon.stop();
    this.#flush();
    end(problem);
  }
}

function writeError(cause: unknown): SignalboxError {
  return new SignalboxError("io", `The recording could not be written: ${toError(cause).message}`, { cause });
}
