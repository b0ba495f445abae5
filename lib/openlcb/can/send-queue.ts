import { SignalboxError } from "../../core/errors";
import type { Cancel, Timers } from "../../core/timers";
import type { Channel } from "../../link/channel";
import type { Dialect } from "./dialects";
import { sourceAliasOf, type CanFrame } from "./frame";

/** The way to the layout: an adapter, or somebody else's hub. */
export interface Uplink {
  readonly channel: Channel;
  readonly dialect: Dialect;
  /** Given for an adapter, which has little memory and must not be fed faster than its two wires can carry. */
  readonly baudRate?: number | undefined;
}

/** A flood of commands leaves room for the answers that other nodes wait for, and both leave room for an emergency. */
export const WAITING_FRAME_LIMITS = { command: 1024, answer: 2048, emergency: 4096 } as const;
export type Priority = keyof typeof WAITING_FRAME_LIMITS;

/** Frames that leave together, with nothing between them. */
export interface Batch {
  readonly frames: readonly CanFrame[];
  /** Absent for a frame that is only being passed on. */
  readonly settle?: (error?: SignalboxError) => void;
}

const CAN_BITS_PER_MS = 125;
/** Header, checksum, gaps and a usual share of stuffing. */
const CAN_FRAME_BITS = 75;
const CAN_BYTE_BITS = 9;
const SERIAL_BYTE_BITS = 11;
/** How far writing may run ahead of the wire. */
const LEAD_MS = 16;
const UNREAD_BYTES = { adapter: 1024, network: 64 * 1024 };
const RECHECK_MS = 10;
export const STALL_MS = 5000;

/** Holds frames until the uplink can take them. With no uplink, they leave at once. */
export class SendQueue {
  readonly #timers: Timers;
  readonly #left: (frames: CanFrame[]) => void;
  #uplink: Uplink | undefined;
  #batches: Batch[] = [];
  #emergencies = 0;
  #own = 0;
  #relayed = 0;
  #wireFreeAt = 0;
  #stalledSince: number | undefined;
  #scheduled = false;
  #cancelWait: Cancel | undefined;

  /** @param left is given our own frames after each write, which may be none. */
  constructor(timers: Timers, left: (frames: CanFrame[]) => void) {
    this.#timers = timers;
    this.#left = left;
  }

  get relayedFrames(): number {
    return this.#relayed;
  }

  /** The longest that the frames now waiting can take to leave. */
  get delayMs(): number {
    const baudRate = this.#uplink?.baudRate;
    const longestFrameBytes = 56;
    return baudRate ? (this.#own + this.#relayed) * (1 + serialMs(longestFrameBytes, baudRate)) : 0;
  }

  connect(uplink: Uplink | undefined): void {
    this.#uplink = uplink;
    this.#stalledSince = undefined;
  }

  add(frames: readonly CanFrame[], priority: Priority, settle: (error?: SignalboxError) => void): void {
    const limit = WAITING_FRAME_LIMITS[priority];
    // A burst given all at once, as by a Split node, is written before the queue counts as full.
    if (this.#own >= limit && !this.#cancelWait) this.#write();
    if (this.#own >= limit) {
      settle(new SignalboxError("limit", `Not sent, because ${limit} frames are already waiting for the LCC bus`));
      return;
    }
    this.#own += frames.length;
    if (priority === "emergency") this.#batches.splice(this.#emergencies++, 0, { frames, settle });
    else this.#batches.push({ frames, settle });
    this.#schedule();
  }

  relay(frames: readonly CanFrame[]): void {
    if (!this.#uplink) return;
    this.#relayed += frames.length;
    for (const frame of frames) this.#batches.push({ frames: [frame] });
    this.#schedule();
  }

  /** Fails what waits: all of it, or what would go out under one alias. */
  discard(error: SignalboxError, alias?: number): void {
    const doomed = ({ frames: [first], settle }: Batch): boolean =>
      alias === undefined || (settle !== undefined && first !== undefined && sourceAliasOf(first) === alias);
    const discarded = this.#batches.filter(doomed);
    this.#emergencies -= this.#batches.slice(0, this.#emergencies).filter(doomed).length;
    this.#batches = this.#batches.filter((batch) => !doomed(batch));
    if (this.#batches.length === 0) this.#stopWaiting();
    for (const batch of discarded) {
      this.#count(batch);
      batch.settle?.(error);
    }
  }

  /** Writes everything now, whatever the pace. */
  flush(): void {
    this.#stopWaiting();
    this.#send(this.#batches.length);
  }

  #stopWaiting(): void {
    this.#cancelWait?.();
    this.#cancelWait = undefined;
  }

  #schedule(): void {
    if (this.#scheduled || this.#cancelWait) return;
    this.#scheduled = true;
    queueMicrotask(() => {
      this.#scheduled = false;
      this.#write();
    });
  }

  #write(): void {
    this.#send(this.#room());
    if (this.#batches.length === 0 || this.#cancelWait || this.#scheduled) return;
    const wait = Math.max(RECHECK_MS, this.#wireFreeAt - this.#timers.now() - LEAD_MS);
    this.#cancelWait = this.#timers.after(wait, () => {
      this.#cancelWait = undefined;
      this.#write();
    });
  }

  /** How many batches may go now. Their time on the wire is booked. */
  #room(): number {
    if (!this.#uplink) return this.#batches.length;
    const { channel, dialect, baudRate } = this.#uplink;
    if (channel.backlog > (baudRate ? UNREAD_BYTES.adapter : UNREAD_BYTES.network)) {
      this.#stalledSince ??= this.#timers.now();
      if (this.#timers.now() - this.#stalledSince >= STALL_MS) {
        channel.fail(new SignalboxError("link-down", `${channel.label} stopped taking frames`));
      }
      return 0;
    }
    this.#stalledSince = undefined;
    if (!baudRate) return this.#batches.length;
    const now = this.#timers.now();
    let count = 0;
    for (const { frames } of this.#batches) {
      if (this.#wireFreeAt > now + LEAD_MS) break;
      const wireMs = Math.max(canMs(frames), serialMs(dialect.encode(frames).length, baudRate));
      this.#wireFreeAt = Math.max(now, this.#wireFreeAt) + wireMs;
      count++;
    }
    return count;
  }

  #send(count: number): void {
    if (count === 0) return;
    const batches = this.#batches.splice(0, count);
    this.#emergencies = Math.max(0, this.#emergencies - count);
    const all: CanFrame[] = [];
    const own: CanFrame[] = [];
    for (const batch of batches) {
      this.#count(batch);
      all.push(...batch.frames);
      if (batch.settle) own.push(...batch.frames);
    }
    const uplink = this.#uplink;
    uplink?.channel.write(uplink.dialect.encode(all));
    const lost = uplink && !uplink.channel.isOpen;
    const error = lost
      ? new SignalboxError("link-down", `Not sent, because ${uplink.channel.label} was lost`)
      : undefined;
    for (const batch of batches) batch.settle?.(error);
    if (!lost) this.#left(own);
  }

  #count({ frames, settle }: Batch): void {
    if (settle) this.#own -= frames.length;
    else this.#relayed -= frames.length;
  }
}

function canMs(frames: readonly CanFrame[]): number {
  return frames.reduce((bits, { data }) => bits + CAN_FRAME_BITS + data.length * CAN_BYTE_BITS, 0) / CAN_BITS_PER_MS;
}

function serialMs(bytes: number, baudRate: number): number {
  return (bytes * SERIAL_BYTE_BITS * 1000) / baudRate;
}
