import { Silence } from "../core/silence";
import type { Timers } from "../core/timers";
import { CHECKSUM_BYTES, LONGEST_REQUEST, requestLength } from "./opcodes";

/** The bytes are valid only during the call. */
export interface RequestHandler {
  request(bytes: Buffer, start: number): void;
  /** The sum that {@link RequestFramer.expectChecksum} asked for. */
  checksum(sum: number): void;
  /** The line fell silent inside a request, which is dropped. `start` is empty if only a checksum was missing. */
  cutShort(start: Buffer): void;
}

/** Cuts a Color Computer's bytes into requests, however they are split. One that arrives whole is not copied. */
export class RequestFramer {
  readonly #handler: RequestHandler;
  readonly #silence: Silence;
  readonly #partial = Buffer.alloc(LONGEST_REQUEST);
  #filled = 0;
  #wantsChecksum = false;
  /** What arrived since `hold`. */
  #held: Buffer[] | undefined;

  constructor(handler: RequestHandler, silenceMs: () => number, timers: Timers) {
    this.#handler = handler;
    this.#silence = new Silence(timers, silenceMs, () => this.#fellSilent());
  }

  /** The opcode of the request that has only partly arrived. */
  get unfinished(): number | undefined {
    return this.#filled > 0 && !this.#wantsChecksum ? this.#partial[0] : undefined;
  }

  push(chunk: Buffer): void {
    let at = 0;
    while (at < chunk.length && !this.#held) at = this.#filled > 0 ? this.#continue(chunk, at) : this.#begin(chunk, at);
    if (at < chunk.length) this.#held?.push(chunk.subarray(at));
    this.#timeSilence();
  }

  /** The next two bytes are the second half of an extended read. */
  expectChecksum(): void {
    this.#wantsChecksum = true;
  }

  /** Keeps later requests back until `release`, so that replies stay in order. */
  hold(): void {
    this.#held ??= [];
  }

  get heldBytes(): number {
    return this.#held?.reduce((sum, chunk) => sum + chunk.length, 0) ?? 0;
  }

  /** Forgets the requests that were kept back. */
  dropHeld(): void {
    this.#held &&= [];
  }

  /** Goes on with what was kept back, which may lead to another `hold`. */
  release(): void {
    for (const chunk of this.#takeHeld()) this.push(chunk);
    this.#timeSilence();
  }

  stop(): void {
    this.hold();
    this.#filled = 0;
    this.#wantsChecksum = false;
    this.#silence.stop();
  }

  #timeSilence(): void {
    if (!this.#held && (this.#filled > 0 || this.#wantsChecksum)) this.#silence.begin();
    else this.#silence.clear();
  }

  #takeHeld(): Buffer[] {
    const held = this.#held ?? [];
    this.#held = undefined;
    return held;
  }

  #begin(chunk: Buffer, at: number): number {
    const end = at + this.#length(chunk, at, chunk.length);
    if (end > chunk.length) {
      this.#filled = chunk.copy(this.#partial, 0, at);
      return chunk.length;
    }
    this.#deliver(chunk, at);
    return end;
  }

  #continue(chunk: Buffer, at: number): number {
    const missing = this.#length(this.#partial, 0, this.#filled) - this.#filled;
    const taken = chunk.copy(this.#partial, this.#filled, at, Math.min(at + missing, chunk.length));
    this.#filled += taken;
    if (this.#filled === this.#length(this.#partial, 0, this.#filled)) {
      this.#filled = 0;
      this.#deliver(this.#partial, 0);
    }
    return at + taken;
  }

  #length(bytes: Buffer, start: number, end: number): number {
    return this.#wantsChecksum ? CHECKSUM_BYTES : requestLength(bytes, start, end);
  }

  #deliver(bytes: Buffer, start: number): void {
    if (this.#wantsChecksum) {
      this.#wantsChecksum = false;
      this.#handler.checksum(bytes.readUInt16BE(start));
    } else {
      this.#handler.request(bytes, start);
    }
  }

  #fellSilent(): void {
    const start = this.#partial.subarray(0, this.#wantsChecksum ? 0 : this.#filled);
    this.#filled = 0;
    this.#wantsChecksum = false;
    this.#handler.cutShort(start);
  }
}
